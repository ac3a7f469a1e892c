"""Parameter files of ICE 2006 (Table B)."""

from dataclasses import dataclass
from pathlib import Path

from irex.errors import InputError
from irex.files import write_bytes
from irex.formats.text.safe_xml import Element, attribute_text, read_xml

MAX_PARAMETER_BYTES = 2**20
UNKNOWN_DEVICE = "TBD"


@dataclass(frozen=True, slots=True)
class IceParameters:
    """The settings of one run of an ICE 2006 executable, as its XML parameter file gives them.

    An empty `log_file` means that the file names none.
    """

    name: str = ""
    type: str = "1-1"
    feature_extraction_mode: str = "Full"
    target_device: str = UNKNOWN_DEVICE
    query_device: str = UNKNOWN_DEVICE
    log_file: str = ""


def read_ice_parameters(path: Path | str) -> IceParameters:
    """Read the XML file of settings that an ICE 2006 executable is given.

    Names are read in any case. What is absent takes its default; what is unknown is ignored.
    """
    root = read_xml(Path(path), MAX_PARAMETER_BYTES)
    if root.tag.lower() != "experiment":
        raise InputError(
            f"{path}, line {root.line}: <{root.tag}> is not a parameter file's <Experiment>"
        )

    def child(tag: str) -> Element | None:
        found = [each for each in root.children if each.tag.lower() == tag.lower()]
        if len(found) > 1:
            raise InputError(f"{path}, line {found[1].line}: a second <{tag}>; expected one")
        return found[0] if found else None

    values = {
        "name": _attribute(root, "name"),
        "type": _attribute(root, "type"),
        "feature_extraction_mode": _attribute(root, "feature_extraction_mode"),
        "target_device": _attribute(child("Target"), "capture_device"),
        "query_device": _attribute(child("Query"), "capture_device"),
        "log_file": _attribute(child("LogFile"), "name"),
    }
    return IceParameters(**{field: value for field, value in values.items() if value})


def _attribute(element: Element | None, name: str) -> str:
    attributes = element.attributes.items() if element else ()
    return next((v.strip() for key, v in attributes if key.lower().replace("-", "_") == name), "")


def write_ice_parameters(path: Path | str, parameters: IceParameters) -> None:
    """Save the settings for an ICE 2006 executable as XML in UTF-8, whole or not at all."""
    experiment = {
        "name": parameters.name,
        "type": parameters.type,
        "feature_extraction_mode": parameters.feature_extraction_mode,
    }
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f"<Experiment{attribute_text(experiment)}>",
        f"  <Target{attribute_text({'capture_device': parameters.target_device})}/>",
        f"  <Query{attribute_text({'capture_device': parameters.query_device})}/>",
    ]
    if parameters.log_file:
        lines.append(f"  <LogFile{attribute_text({'name': parameters.log_file})}/>")
    write_bytes(Path(path), "\n".join([*lines, "</Experiment>\n"]).encode())
