"""Every released function, class, method, field and default of the Python API."""

import dataclasses
import inspect
import re
import shutil
from pathlib import Path

import relisten
from released.goldens import check_facts

_README = Path(__file__).parents[2] / "README.md"
_PUBLIC_SPECIAL_METHODS = ("__enter__", "__exit__", "__iter__")


def _signature_facts(name, function):
    parameters = inspect.signature(function).parameters.values()
    named = [one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD) and one.name != "self"]
    required = [one.name for one in named if one.default is one.empty]
    yield f"{name} requires {', '.join(required) or 'nothing'}"
    for position, parameter in enumerate(named, 1):
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in position {position}"
        if parameter.default is not parameter.empty:
            yield f"{name} takes {parameter.name}={parameter.default!r}"


def _class_facts(name, cls):
    if issubclass(cls, Exception):
        yield from (f"{name} is a {base.__name__}" for base in cls.__mro__[1:-1])
        return
    yield from _signature_facts(name, cls)
    if dataclasses.is_dataclass(cls):
        yield from (f"{name} has {field.name}" for field in dataclasses.fields(cls))
    for member_name, member in inspect.getmembers(cls):
        if member_name in _PUBLIC_SPECIAL_METHODS:
            yield f"{name} has {member_name}"
        elif member_name.startswith("_"):
            continue
        elif inspect.isfunction(member):
            yield from _signature_facts(f"{name}.{member_name}", member)
        elif isinstance(member, property):
            yield f"{name} has {member_name}"


def test_the_released_api_is_unchanged():
    facts = []
    for name in relisten.__all__:
        member = getattr(relisten, name)
        describe = _class_facts if inspect.isclass(member) else _signature_facts
        facts += describe(name, member)
    check_facts("public_api", facts)


def test_the_readmes_example_runs(workspace, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(workspace / "sailing.txt", "my-documents")
    shutil.copy(workspace / "sailing.flac", "talk.wav")
    example = re.search(r"```python\n(.*?)```", _README.read_text(encoding="utf-8"), re.DOTALL)[1]
    exec(example.replace('"whisper-base"', '"sphinx"'), {})  # so that nothing is downloaded
    assert "reef the jib take the tiller and steer for the quay before the ebb" in capsys.readouterr().out
