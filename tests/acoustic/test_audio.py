import av
import numpy as np
import pytest
import soundfile

from relisten import InputError
from relisten.acoustic.audio import chunk_blocks, find_audio, mix_and_resample, read_audio
from relisten.acoustic.audio_files import stated_seconds

RATE = 16_000


def tone(rate, channels=1):
    """A second of 440 Hz at half scale."""
    return np.tile(0.5 * np.sin(2 * np.pi * 440 * np.arange(rate) / rate)[:, None], channels).astype(np.float32)


def from_chunks(chunks, own_rate, rate, channels=1):
    return mix_and_resample(chunk_blocks(chunks, own_rate, channels), rate, "samples")


def assert_is_the_tone(blocks):
    samples = np.concatenate(list(blocks))
    assert len(samples) == pytest.approx(RATE, rel=0.08)  # lossy codecs pad
    middle = samples[RATE // 4 : 3 * RATE // 4]
    assert 2 * np.abs(np.fft.rfft(middle)).argmax() == 440
    assert middle.std() == pytest.approx(0.5 / np.sqrt(2), rel=0.1)


@pytest.mark.parametrize(
    ("name", "subtype", "rate", "channels"),
    [
        ("a.wav", "PCM_16", 16_000, 1),
        ("a.wav", "PCM_U8", 11_025, 1),
        ("a.wav", "ULAW", 8_000, 1),
        ("a.wav", "FLOAT", 96_000, 6),
        ("a.flac", "PCM_24", 44_100, 2),
        ("a.ogg", "VORBIS", 22_050, 2),
        ("a.ogg", "OPUS", 48_000, 1),
        ("a.mp3", "MPEG_LAYER_III", 44_100, 2),
    ],
)
def test_any_format_rate_and_channel_count(tmp_path, name, subtype, rate, channels):
    soundfile.write(tmp_path / name, tone(rate, channels), rate, subtype)
    assert_is_the_tone(read_audio((tmp_path / name).rename(tmp_path / "misnamed.wav"), RATE))


@pytest.mark.parametrize("name", ["a.m4a", "a.mkv"])
def test_containers(tmp_path, name):
    with av.open(tmp_path / name, "w") as container:
        stream = container.add_stream("aac", rate=44_100, layout="stereo")
        frame = av.AudioFrame.from_ndarray(tone(44_100, 2).T.copy(), format="fltp", layout="stereo")
        frame.sample_rate = 44_100
        container.mux([*stream.encode(frame), *stream.encode(None)])
    assert_is_the_tone(read_audio(tmp_path / name, RATE))


def test_tags_that_are_not_utf8_do_no_harm(tmp_path):
    path = tmp_path / "a.m4a"
    with av.open(path, "w") as container:
        container.metadata["title"] = "Cafe tone"
        stream = container.add_stream("aac", rate=44_100, layout="mono")
        frame = av.AudioFrame.from_ndarray(tone(44_100).T.copy(), format="fltp", layout="mono")
        frame.sample_rate = 44_100
        container.mux([*stream.encode(frame), *stream.encode(None)])
    assert b"Cafe tone" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"Cafe tone", "Café tone".encode("latin-1")))
    assert_is_the_tone(read_audio(path, RATE))
    assert stated_seconds(path) == pytest.approx(1, abs=0.1)


def test_of_several_tracks_the_default_is_heard(tmp_path, caplog):
    with av.open(tmp_path / "a.mkv", "w") as container:
        streams = [container.add_stream("aac", rate=44_100, layout="stereo") for _ in range(2)]
        streams[0].disposition = 0
        streams[1].disposition = av.stream.Disposition.default.value
        for loudness, stream in enumerate(streams):
            frame = av.AudioFrame.from_ndarray(loudness * tone(44_100, 2).T.copy(), format="fltp", layout="stereo")
            frame.sample_rate = 44_100
            container.mux([*stream.encode(frame), *stream.encode(None)])
    assert_is_the_tone(read_audio(tmp_path / "a.mkv", RATE))
    assert "only track 2 of its 2" in caplog.text


def test_channels_that_cancel_are_not_mixed():
    assert_is_the_tone(from_chunks([tone(RATE, 2) * [1, -1]], RATE, RATE))


def test_a_wav_file_left_unfinished_or_cut_short(tmp_path, caplog):
    path = tmp_path / "a.wav"
    soundfile.write(path, tone(RATE), RATE, "PCM_16")
    whole = path.read_bytes()
    path.write_bytes(whole[:40] + bytes(4) + whole[44:])
    assert_is_the_tone(read_audio(path, RATE))
    path.write_bytes(whole[:-1000])
    assert_is_the_tone(read_audio(path, RATE))
    assert "the end may be missing" in caplog.text
    caplog.clear()
    path.write_bytes(whole + whole[44:])
    assert_is_the_tone(read_audio(path, RATE))
    assert "the end may be missing" in caplog.text
    caplog.clear()
    path.write_bytes(whole + whole)
    list(read_audio(path, RATE))
    assert "the end may be missing" in caplog.text


@pytest.mark.parametrize(("name", "between"), [("a.ogg", b""), ("a.mp3", b"ID3\4" + bytes(60))])
def test_joined_files_are_read_to_the_end(tmp_path, name, between):
    parts = []
    for _ in range(2):
        path = tmp_path / name
        soundfile.write(path, np.tile(tone(RATE), (3, 1)), RATE)
        parts.append(path.read_bytes())
    path.write_bytes(between.join(parts))
    assert sum(map(len, read_audio(path, RATE))) == pytest.approx(6 * RATE, rel=0.1)


def test_arrays_are_scaled_by_their_type():
    assert_is_the_tone(from_chunks([(tone(48_000, 2) * 32767).astype(np.int16)], 48_000, RATE))
    for samples, cause in [(tone(RATE, 2).T, "shape"), (np.arange(9), "scale"), (np.full(9, np.nan), "not numbers")]:
        with pytest.raises(InputError, match=cause):
            list(from_chunks([samples], RATE, RATE))


@pytest.mark.parametrize("content", [b"", b"some text\n" * 99, b"RIFF\0\0\0\0WAVEfmt ", b"fLaC" + bytes(99)])
def test_what_is_not_audio_is_refused_quietly(tmp_path, capfd, content):
    path = tmp_path / "bad.wav"
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"bad\.wav: "):
        list(read_audio(path, RATE))
    assert capfd.readouterr().err == ""


def test_folders_give_their_audio_in_order(tmp_path):
    with pytest.raises(InputError, match="no audio files"):
        find_audio([tmp_path])
    for name in ("b.WAV", "a.flac", "._a.flac", "notes.txt"):
        (tmp_path / name).touch()
    assert [path.name for path in find_audio([tmp_path])] == ["a.flac", "b.WAV"]


def test_bytes_may_be_cut_anywhere():
    data = (tone(48_000, 2) * 32767).astype("<i2").tobytes()
    assert_is_the_tone(from_chunks((data[at : at + 999] for at in range(0, len(data), 999)), 48_000, RATE, 2))
