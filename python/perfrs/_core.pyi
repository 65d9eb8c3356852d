from typing import final

import numpy as np
from numpy.typing import NDArray

from perfrs._arrays import Arrays

__version__: str

@final
class Crew:
    def __new__(cls, threads: int, seconds: float | None) -> Crew: ...

@final
class Model:
    def __new__(cls, arrays: Arrays) -> Model: ...

@final
class Sampler:
    @staticmethod
    def crude(crew: Crew, model: Model) -> Sampler: ...
    @property
    def block_size(self) -> int: ...
    def masses(self) -> tuple[list[float], list[float]]: ...
    def count(
        self, crew: Crew, seed: int, start: int, stop: int, by_component: bool
    ) -> tuple[list[int], NDArray[np.uint64], int]: ...
