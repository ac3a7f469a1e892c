"""The host's calls into the matcher.

A request is JSON, and names places in the shared memory by offset and size. An answer is a line of
JSON, which a template may follow. Scores are left in the shared memory, as dissimilarities.
"""

from __future__ import annotations

import copy
import json
import os
import traceback
from time import perf_counter_ns
from typing import Any

import numpy as np

from .templates import MOST_BYTES, WrongType, decode_all, described, encode

_MOST_WORDS = 500
_CELLS_AT_ONCE = 1 << 14
_PLAIN_NUMBERS = (float, int, np.floating, np.integer)


class Calls:
    def __init__(self, channel: Any, matcher: Any, told: list[str], sense: str) -> None:
        self._channel, self._matcher, self._told, self._sense = channel, matcher, told, sense

    def serve(self) -> None:
        while True:
            request = json.loads(self._channel.receive())
            getattr(self, request.pop("call"))(**request)

    def _answer(self, facts: dict[str, Any], content: bytes = b"") -> None:
        self._channel.answer(json.dumps(facts).encode() + b"\n" + content)

    def _memory(self, place: list[int]) -> memoryview:
        return memoryview(self._channel.arena)[place[0] : place[0] + place[1]]

    def _templates(self, side: list[list[int]]) -> list[Any]:
        return decode_all(self._memory(side[0]), np.frombuffer(self._memory(side[1]), np.int64))

    def template(self, images: list[dict[str, Any]]) -> None:
        for each in images:
            image = np.frombuffer(self._memory(each["place"]), np.uint8).reshape(each["shape"])
            image, told = image.copy(), {name: each[name] for name in self._told}
            start, took = perf_counter_ns(), 0
            try:
                made = self._matcher.template(image, **told)
                took = perf_counter_ns() - start
                if len(content := encode(made)) > MOST_BYTES:
                    raise WrongType(f"{len(content):,} bytes; at most {MOST_BYTES:,} are stored")
            except BaseException as error:
                took = took or perf_counter_ns() - start
                self._answer({"ns": took, "failure": _failure("template", error)})
            else:
                self._answer({"ns": took}, content)

    def compare_many(self, sides: list[Any], scores: list[int]) -> None:
        verification, enrollment = map(self._templates, sides)
        shape = len(verification), len(enrollment)
        try:
            start = perf_counter_ns()
            returned = self._matcher.compare_many(verification, enrollment)
            took = perf_counter_ns() - start
            matrix = _matrix(returned, shape)
        except BaseException as error:
            self._answer({"failure": _failure("compare_many", error)})
            return
        dtype = "float32" if matrix.dtype == np.float32 else "float64"
        found = np.frombuffer(self._memory(scores), dtype, matrix.size).reshape(shape)
        if self._sense == "similarity":
            np.subtract(0.0, matrix, out=found, dtype=dtype)
        else:
            found[:] = matrix
        self._answer({"ns": took, "dtype": dtype})

    def compare(
        self, sides: list[Any], cells: list[Any], scores: list[int], times: list[int], copies: bool
    ) -> None:
        """Answers for each call that fails, and at the end. Scores are left as they were given.

        A call's time is written last, so the driver can tell which call a host died in.
        """
        templates = [_objects(self._templates(side)) for side in sides]
        rows, columns = (np.frombuffer(self._memory(place), np.int64) for place in cells)
        found: Any = self._memory(scores).cast("d")
        took = self._memory(times).cast("q")
        method, clock, plain = self._matcher.compare, perf_counter_ns, float
        compare = (lambda v, e: method(copy.copy(v), copy.copy(e))) if copies else method
        for first in range(0, len(rows), _CELLS_AT_ONCE):
            part = slice(first, first + _CELLS_AT_ONCE)
            pairs = templates[0][rows[part]].tolist(), templates[1][columns[part]].tolist()
            start = clock()
            # This loop is all that irex adds to each comparison.
            for at, verification, enrollment in zip(range(first, len(rows)), *pairs):
                try:
                    score = compare(verification, enrollment)
                    if type(score) is not plain:
                        if isinstance(score, _PLAIN_NUMBERS) and type(score) is not bool:
                            plain = type(score)  # type: ignore[assignment]
                        score = _number(score)
                    found[at] = score
                except BaseException as error:
                    spent = clock() - start
                    self._answer({"cell": at, "failure": _failure("compare", error)})
                    start = clock() - spent
                end = clock()
                took[at] = end - start
                start = end
        intact = copies or all(
            b"".join(map(encode, each)) == self._memory(side[0]).tobytes()
            for each, side in zip(templates, sides)
        )
        self._answer({"intact": intact})


def _objects(items: list[Any]) -> Any:
    array = np.empty(len(items), object)
    for at, item in enumerate(items):
        array[at] = item
    return array


def _numbers(value: Any) -> Any:
    """As an array, or None. Tensors and nested lists will do, but truth values are no scores."""
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(np.ma.getmaskarray(value), np.nan, value.data)
    try:
        array = np.asarray(value.detach().cpu() if hasattr(value, "detach") else value)
    except Exception:
        return None
    return array if array.dtype.kind in "iuf" else None


def _number(value: Any) -> float:
    if isinstance(value, _PLAIN_NUMBERS) and type(value) is not bool:
        return float(value)
    array = None if isinstance(value, (list, tuple)) else _numbers(value)
    if array is None or array.size != 1:
        raise WrongType(f"{described(value)}; expected a number")
    return float(array.item())


def _matrix(value: Any, shape: tuple[int, int]) -> Any:
    matrix = _numbers(value)
    if matrix is None or matrix.shape != shape:
        raise WrongType(
            f"{described(value if matrix is None else matrix)}; expected numbers with shape "
            f"{shape}: a row for each verification template"
        )
    return matrix


def _failure(method: str, error: BaseException) -> tuple[str, str]:
    """The outcome and the detail of failures.csv."""
    if isinstance(error, WrongType):
        return "wrong type", f"{method} returned {error}"
    try:
        words = " ".join(str(error).split())[:_MOST_WORDS]
    except Exception:
        words = ""
    frames = [(f.f_code.co_filename, line) for f, line in traceback.walk_tb(error.__traceback__)]
    frames = [frame for frame in frames if frame[0] != __file__]
    # The last line in the matcher's own file says more than one deep in a library.
    own = [f" ({os.path.basename(f)}, line {line})" for f, line in frames if f == frames[0][0]]
    return "exception", f"{type(error).__name__}{': ' * bool(words)}{words}{''.join(own[-1:])}"
