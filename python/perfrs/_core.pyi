from typing import final

from perfrs._arrays import Arrays

__version__: str

@final
class Crew:
    def __new__(cls, threads: int, seconds: float | None) -> Crew: ...

@final
class Model:
    def __new__(cls, arrays: Arrays) -> Model: ...
