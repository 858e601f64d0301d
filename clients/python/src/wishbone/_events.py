"""The JSON lines of the engine."""

from typing import TypeAlias, TypedDict

PROTOCOL = 1

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"


class Event(TypedDict, total=False):
    """The fields that the package reads, of all kinds of event."""

    event: str
    protocol: int
    version: str
    path: str
    text: str
    chain: int
    chains: int
    iteration: int
    total: int
    warmup: bool
    refit: int
    refits: int
    message: str
    code: str
    columns: list[str]
    kind: str
    file: str
    line: int
    section: str
    key: str
    row: int
    column: str
    problem: str
    cure: str
    resumable: bool
    data: list[dict[str, Json]]
    nodes: list[dict[str, Json]]
    moves: list[dict[str, Json]]
    run: dict[str, Json]
    approximations: list[str]
    network: str
    calibration: list[dict[str, Json]]
    pairs: list[dict[str, Json]]
