"""Showing how far a run has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Show = Callable[[float, str], object]


@contextmanager
def meter(progress: bool | Show) -> Iterator[Show]:
    if callable(progress):
        yield progress
        return
    if not progress:
        yield lambda fraction, words: None
        return
    from tqdm.auto import tqdm

    with tqdm(total=1.0, bar_format="{elapsed} {bar:30} {percentage:3.0f}%  {desc}") as bar:

        def show(fraction: float, words: str) -> None:
            bar.n = fraction
            bar.set_description_str(words)

        yield show
