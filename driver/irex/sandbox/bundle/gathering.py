"""From an SDK's files and the user's list to a bundle, refusing what would expose other files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from irex.errors import InputError
from irex.sandbox.bundle import cache, contents
from irex.sandbox.bundle.contents import LINK, Bundle, Entry, Part
from irex.sandbox.confinement import SYSTEM_LIBRARIES
from irex.sandbox.machine import fault, is_shortage


def located(path: Path | str, base: Path | str = ".") -> Path:
    """A path as a user typed it, made absolute."""
    return Path(os.path.abspath(Path(base, os.path.expanduser(path))))


def config_of(folder: Path) -> list[Path]:
    """Find the `config` in an SDK's folder, which it may read without that being listed.

    The list is empty if `config` is absent or holds nothing.
    """
    path = folder / "config"
    return [path] if os.path.isdir(path) and os.listdir(path) else []


def gather(
    folder: Path,
    own: Iterable[Path],
    read: Iterable[Path] = (),
    *,
    private: Mapping[Path, str] | None = None,
    confine: bool = True,
    system: Iterable[Path | str] = SYSTEM_LIBRARIES,
    runtimes: Iterable[Path] = (),
    made: Mapping[Path, Path] | None = None,
    skip: Sequence[str] = (),
    ignore: Sequence[str] = (),
) -> Bundle:
    """Hash an SDK's code and all that it may read, as a `Bundle`.

    Its private copy is made later, when it is first used. All paths are absolute.

    `own` are its code's files and folders, without what matches `skip` from their top. They are
    copied, and so is what `read` lists within `folder`. The rest of `read` stays where it is, and
    so do `runtimes`, whose links may lead anywhere that is not private. `system` is what else it
    can read, unhashed. `made` gives the place of each file that the driver built, and that file.
    `private` holds the real paths that it must not read, each with a word for what it is.
    `ignore` is to `read` what `skip` is to `own`.
    """
    try:
        real = Path(os.path.realpath(folder))
        own, read = ([_rebased(path, folder, real) for path in each] for each in (own, read))
        listed = [step for path in read for step in _steps(path, real)]
        owned = [step for path in own for step in _steps(path, real)]
        elsewhere = [path.resolve(strict=True) for path in runtimes]
        unhashed = [Path(os.path.realpath(path)) for path in system]
        readable = [*owned, *listed, *elsewhere, *unhashed]
        forbidden = {**(private or {}), **dict.fromkeys(cache.folders(), "the copies of all SDKs")}
        check_privacy(readable if confine else [*owned, *listed], forbidden, private or {})
        parts = [_part(path, path, True, tuple(skip)) for path in dict.fromkeys(owned)]
        parts += [_part(path, source, True) for path, source in (made or {}).items()]
        for path in dict.fromkeys(listed):
            if path not in owned or skip:
                copied = path.is_relative_to(real) or path in real.parents
                parts.append(_part(path, path, copied, tuple(ignore)))
        _check_links(parts, readable, private or {}, [*own, *read])
        for path in dict.fromkeys(elsewhere):
            parts.append(_part(path, path, False))
            _check_links(parts[-1:], [Path("/")], private or {})
    except OSError as error:
        if is_shortage(error.errno):
            raise fault(error.filename or folder, error.errno) from None
        raise InputError(f"{error.filename} cannot be read: {error.strerror}") from None
    shown = tuple(dict.fromkeys([*listed, *elsewhere]))
    key = contents.key_of(contents.layout(real, parts))
    return Bundle(real, tuple(part for part, _ in parts), shown, key)


def _rebased(path: Path, folder: Path, real: Path) -> Path:
    return real / path.relative_to(folder) if path.is_relative_to(folder) else path


def _steps(path: Path, real: Path) -> list[Path]:
    """The parts that a path stands for.

    A link within the SDK's folder is the vendor's, and is a part that has to pass as a link. Any
    other is the user's, and is followed.
    """
    target = path.resolve(strict=True)
    if not path.is_relative_to(real):
        name = path.parent.resolve() / path.name
        return [target] if name == target else [name, target]
    way = [*reversed(path.parents), path]
    link = next((each for each in way if each.is_symlink()), None)
    if link is None:
        return [path]
    rest = link.resolve() / path.relative_to(link)
    return [link, *(_steps(rest, real) if rest.is_relative_to(real) else ())]


def _part(
    path: Path, source: Path, copied: bool, skip: tuple[str, ...] = ()
) -> tuple[Part, dict[Path, Entry]]:
    stamp = contents.stamp(source, skip)  # First, so that a change from here on alters it.
    held = contents.entries(source, skip)
    return Part(
        path, source, copied, skip, contents.digest(held.items()), held[Path()], stamp
    ), held


def check_privacy(
    readable: Iterable[Path], covered: Mapping[Path, str], entered: Mapping[Path, str] | None = None
) -> None:
    """Raise `InputError` if a path that an SDK may read would show it something private.

    That is a path that is or holds one of `covered`, or lies in one of `entered`, which is
    `covered` by default. Both give a word for what each path is.
    """
    entered = covered if entered is None else entered
    above = {os.path.dirname(path): what for path, what in covered.items()}
    above |= {str(parent): what for path, what in above.items() for parent in Path(path).parents}
    for path in readable:
        within = (entered[each] for each in path.parents if each in entered)
        if what := covered.get(path) or above.get(str(path)) or next(within, ""):
            raise InputError(
                f"it could read {what} through {path}; keep that apart from its own files "
                "and from all else that it may read"
            )


def _check_links(
    parts: Sequence[tuple[Part, dict[Path, Entry]]],
    readable: Sequence[Path],
    private: Mapping[Path, str],
    named: Sequence[Path] = (),
) -> None:
    """A link on the way to `named` paths is judged by where they end."""
    allowed = set(readable)
    for part, held in parts:
        for link in (part.path / place for place, e in held.items() if e.startswith(LINK)):
            target = Path(os.path.realpath(link))
            beyond = [path.resolve() for path in named if path.is_relative_to(link)]
            for way in ((end, *end.parents) for end in beyond or [target]):
                if what := next((private[each] for each in way if each in private), ""):
                    raise InputError(f"{link} is a link to {target}, outside its tree: to {what}")
                if allowed.isdisjoint(way):
                    raise InputError(
                        f"{link} is a link to {target}, outside its tree; "
                        "put the file itself there, or name its target under `read`"
                    )
