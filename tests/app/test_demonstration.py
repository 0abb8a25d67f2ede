import tempfile

import psutil

import relisten


def test_nothing_in_the_demos_folder_is_mapped_when_it_is_deleted(monkeypatch):
    """Windows refuses to delete a mapped file."""
    mapped_by_folder = {}
    cleanup = tempfile.TemporaryDirectory.cleanup

    def watched_cleanup(folder):
        mapped = [region.path for region in psutil.Process().memory_maps() if folder.name in region.path]
        mapped_by_folder[folder.name] = mapped
        cleanup(folder)

    monkeypatch.setattr(tempfile.TemporaryDirectory, "cleanup", watched_cleanup)
    result = relisten.demo()
    assert result.second_pass == result.spoken != result.stock
    assert mapped_by_folder
    assert not any(mapped_by_folder.values())
