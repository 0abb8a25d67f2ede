"""The machine's microphones, through PortAudio."""

from dataclasses import dataclass
from typing import Any

from relisten.common.errors import InputError
from relisten.common.progress import first_few


@dataclass(frozen=True)
class Device:
    """An audio input, with the `rate` and `channels` at which it is opened."""

    number: int
    name: str
    rate: int
    channels: int
    default: bool


def portaudio() -> Any:
    """The `sounddevice` module."""
    try:
        import sounddevice
    except OSError:
        raise InputError(
            "PortAudio is not installed; run `apt install libportaudio2` or `dnf install portaudio`, or use --stdin"
        ) from None
    except Exception as error:  # its own class of error is out of reach when the import fails
        raise InputError(f"PortAudio cannot start ({error}); start the sound server, or use --stdin") from None
    return sounddevice


def microphones() -> list[Device]:
    """Every device that can record. Raises `InputError` if there is none."""
    library = portaudio()
    devices = []
    for found in library.query_devices():
        if channels := found["max_input_channels"]:
            # ALSA's virtual devices claim dozens of channels, and fill most with silence.
            if library.query_hostapis(found["hostapi"])["name"] == "ALSA" and "(hw:" not in found["name"]:
                channels = min(channels, 2)
            default = found["index"] == library.default.device[0]
            devices.append(Device(found["index"], found["name"], round(found["default_samplerate"]), channels, default))
    if not devices:
        raise InputError(
            "no microphone was found; connect one (with PulseAudio, install libasound2-plugins too), or use --stdin"
        )
    return devices


def choose(devices: list[Device], wanted: int | str | None) -> Device:
    """By number, by name, or by a part of the name that only one has."""
    if wanted is None:
        return max(devices, key=lambda device: device.default)
    text = str(wanted).casefold()
    exact = [one for one in devices if text in (str(one.number), one.name.casefold())]
    matches = exact[:1] or [one for one in devices if text in one.name.casefold() and not text.isdigit()]
    if len(matches) != 1:
        choices = first_few([f"{one.number} ({one.name})" for one in matches or devices], 10)
        raise InputError(f"{'several microphones match' if matches else 'no microphone is'} {wanted!r}; try {choices}")
    return matches[0]
