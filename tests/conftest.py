from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The reference data that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("no reference data beside the checkout")
    return folder
