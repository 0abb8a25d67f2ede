"""Lists the machine's microphones through PortAudio, and finds the one that a user names."""

from dataclasses import dataclass
from typing import Any

from relisten.common.errors import InputError
from relisten.common.progress import first_few

# ALSA's virtual devices claim dozens of channels, and fill most with silence.
_MAX_VIRTUAL_ALSA_CHANNELS = 2
_MAX_DEVICES_IN_A_MESSAGE = 10


@dataclass(frozen=True)
class Device:
    """An audio input, with the `rate` in Hz and the `channels` at which it is opened.

    `default` marks the system's default input. `host_api` is the sound system that offers it, such as ALSA or MME.
    """

    number: int
    name: str
    rate: int
    channels: int
    default: bool
    host_api: str = ""


def import_sounddevice() -> Any:
    """Return the `sounddevice` module, which starts PortAudio when it is imported."""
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
    """Return every device that can record. Raises `InputError` if there is none."""
    sounddevice = import_sounddevice()
    devices = []
    for entry in sounddevice.query_devices():
        channels = entry["max_input_channels"]
        if not channels:
            continue
        host_api = sounddevice.query_hostapis(entry["hostapi"])["name"]
        if host_api == "ALSA" and "(hw:" not in entry["name"]:
            channels = min(channels, _MAX_VIRTUAL_ALSA_CHANNELS)
        device = Device(
            number=entry["index"],
            name=entry["name"],
            rate=round(entry["default_samplerate"]),
            channels=channels,
            default=entry["index"] == sounddevice.default.device[0],
            host_api=host_api,
        )
        devices.append(device)
    if not devices:
        raise InputError(
            "no microphone was found; connect one (with PulseAudio, install libasound2-plugins too), or use --stdin"
        )
    return devices


def choose_device(devices: list[Device], wanted: int | str | None) -> Device:
    """Find a device by its number, its name, or a part of the name that only it has. None gives the default one."""
    default = next((device for device in devices if device.default), devices[0])
    if wanted is None:
        return default
    query = str(wanted).casefold()
    exact_matches = [device for device in devices if query in (str(device.number), device.name.casefold())]
    if exact_matches:
        return _within_one_host_api(exact_matches, default.host_api)[0]

    matches = [device for device in devices if query in device.name.casefold()]
    if query.isdigit() or not matches:
        raise InputError(f"no microphone is {wanted!r}; try {_list_for_message(devices)}")
    matches = _within_one_host_api(matches, default.host_api)
    if len(matches) > 1:
        raise InputError(f"several microphones match {wanted!r}; try {_list_for_message(matches)}")
    return matches[0]


def _within_one_host_api(devices: list[Device], preferred: str) -> list[Device]:
    """Keep the devices of the `preferred` host API, or else of the first. Windows lists a microphone under each."""
    host_apis = [device.host_api for device in devices]
    chosen = preferred if preferred in host_apis else host_apis[0]
    return [device for device in devices if device.host_api == chosen]


def _list_for_message(devices: list[Device]) -> str:
    return first_few([f"{device.number} ({device.name})" for device in devices], _MAX_DEVICES_IN_A_MESSAGE)
