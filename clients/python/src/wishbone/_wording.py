"""Putting the engine's messages in Python's terms."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field

from ._options import KEYWORDS, NAME_LISTS, ONE_NAME, SWITCHES

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# Punctuation after a value belongs to the sentence.
_WORD = rf"(?:{_QUOTED}|'[^']*'|[^\s\"(),;]*[^\s\"(),;.:])"
_FLAG = re.compile(rf"(?<![\w-])--(?P<flag>[a-z][a-z-]*)(?:(?P<sign>[ =])(?!--)(?P<value>{_WORD}(?:,{_WORD})*))?")
_COMMAND = re.compile(r"\bengine (?P<command>resume|run|fit|check|compare|sensitivity|simulate|summary|report)\b")
# The words that follow a flag in a sentence, and are not its value.
_PROSE = re.compile(
    "a|also|and|applies|are|as|asks|at|but|can|cannot|describes?|does|finds|for|from|gives|has|if|in|instead|is|it|"
    "keeps|leaves|may|models|must|names|needs|nor|of|on|only|or|puts|reads|says|sets?|silences|so|takes|that|the|"
    r"then|to|too|was|when|which|will|with|would|writes|\W"
)
_REPEATED = frozenset({*NAME_LISTS, "na", "accept"})


@dataclass
class Wording:
    """`titles` says what to call each temporary file."""

    titles: dict[str, str] = field(default_factory=dict)

    def hides(self, file: str) -> bool:
        return file in self.titles

    def say(self, text: str) -> str:
        text = re.sub(r"\nRun '.* --help' for usage\.", "", text)
        text = re.sub(r'invalid argument (".*") for "(--[a-z-]+)" flag: .*', r"\2 cannot be \1", text)
        for path, title in self.titles.items():
            if path in text:
                text = re.sub(rf'"?{re.escape(path)}"?(?::\d+|, line \d+)?', title.replace("\\", r"\\"), text)
                text = re.sub(r" \(line \d+\)", "", text)
        if self.titles:
            text = re.sub(r"; if this line holds the names[^;]*", "", text)
        text = re.sub(r" \(the flag is --[a-z-]+\)", "", text)
        text = re.sub(r"(?<=set )(levels|na|exclude|columns) = (?=\[)", r"\1=", text)
        text = re.sub(r'--communities ([^\s=]+)=".*?":', r"communities['\1']:", text)
        text = re.sub(
            r"\S*engine resume(?: (?:'[^']*'|\"[^\"]*\"|\S*[/\\]\S*[^\s.,;]))?((?: --[a-z-]+(?: [\dN][\w.]*\b)?)*)",
            lambda found: f"fit.resume({_keywords(found[1].strip())})",
            text,
        )
        return _keywords(text)


def _keywords(text: str) -> str:
    """Rewrite flags and commands, but not within the quotes that hold a name from the data."""
    out: list[str] = []
    last: tuple[str, list[str]] | None = None
    at = 0
    pattern = re.compile(f"{_FLAG.pattern}|{_COMMAND.pattern}|{_QUOTED}")
    while found := pattern.search(text, at):
        gap, at = text[at : found.start()], found.end()
        key = (found["flag"] or "").replace("-", "_")
        if key not in KEYWORDS:
            command = {"summary": "load", "report": "load"}.get(found["command"], found["command"])
            out += [gap, f"wishbone.{command}()" if command else found[0]]
            last = None
            continue
        values = _values(key, found["sign"], found["value"])
        if not values:
            at = found.end("flag")
        if last and gap == " ":
            gap = ", "
            if last[0] == key and key in _REPEATED:
                gap, values = "", last[1] + values
                out.pop()
        out += [gap, _keyword(key, values)]
        last = key, values
    return "".join([*out, text[at:]])


def _values(key: str, sign: str | None, value: str | None) -> list[str]:
    if value is None or (sign == " " and (key in SWITCHES or _PROSE.fullmatch(value))):
        return []
    return re.findall(_WORD, value) if key in NAME_LISTS else [value]


def _keyword(key: str, values: list[str]) -> str:
    if key in SWITCHES:
        return f"{key}={values != ['false']}"
    literals = [_literal(value, name=key in NAME_LISTS or key in ONE_NAME) for value in values]
    if key == "where" and values and "=" in values[0]:
        column, _, cell = values[0].partition("=")
        return f"where={{{_literal(column, name=True)}: {_literal(cell, name=True)}}}"
    return f"{key}=[{', '.join(literals)}]" if key in _REPEATED and values else f"{key}={''.join(literals)}"


def _literal(value: str, *, name: bool) -> str:
    if value[:1] in ("'", '"'):
        with suppress(ValueError):
            return repr(json.loads(value))
        return repr(value[1:-1])
    return value if not name and re.fullmatch(f"{_NUMBER}|N", value) else repr(value)
