import pytest

from relisten import InputError
from relisten.common.atomic import atomic_file, atomic_folder, write_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "file"
    write_text(path, "old")
    with pytest.raises(InputError, match="No space"), atomic_file(path) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    folder = tmp_path / "folder"
    write_text(folder / "old", "")
    with pytest.raises(KeyboardInterrupt), atomic_folder(folder) as scratch:
        (scratch / "half").touch()
        raise KeyboardInterrupt
    assert sorted(tmp_path.rglob("*")) == [folder, folder / "old"]
    with atomic_folder(folder) as scratch:
        (scratch / "new").touch()
    assert sorted(tmp_path.rglob("*")) == [folder, folder / "new"]
