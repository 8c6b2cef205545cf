import contextlib
import pickle
import tracemalloc

import librosa
import numpy as np
import pytest
from cepstra import Pipeline, Stage, presets
from cepstra import stages as s
from cepstra._catalogue import defaults
from sounds import FIXTURES, assert_close, chirp, take

SPECTRUM = [s.frames(512, 160, "zeros"), s.window.hann(), s.transform.power()]
CEPSTRA = [*SPECTRUM, s.bands(24, scale="bark"), s.compress.log(), s.dct(8)]


@pytest.mark.parametrize(
    ("name", "stages"),
    [
        ("kaldi.default", presets.kaldi()),
        ("kaldi.cd", presets.kaldi(band_count=40, low=60, high=-400)),
        ("kaldi.plain", presets.kaldi(use_energy=False, coefficients=20, lifter_length=0)),
        ("kaldi-fbank.energy", presets.kaldi_fbank(use_energy=True, emphasis=0)),
        ("kaldi-fbank.default", presets.kaldi_fbank()),
        ("torchaudio.default", presets.torchaudio()),
        ("torchaudio.window", presets.torchaudio(fft_size=1024, frame_length=882, band_count=64)),
        ("whisper.default", presets.whisper()),
        ("whisper.padded", presets.whisper(pad_to=30)),
        ("librosa.deltas", [presets.librosa(), s.deltas[2]("savitzky_golay", 4)]),
    ],
)
def test_presets_give_what_the_other_libraries_gave(name, stages):
    _, sizes, *lines = (FIXTURES / f"presets/{name}.txt").read_text().splitlines()
    rate, length, count, _ = map(int, sizes.split())
    expected = np.array([line.split() for line in lines], float)
    rows = Pipeline(rate, stages).analyse(chirp(length))
    assert len(rows) == count
    assert_close(rows[expected[:, 0].astype(int)], expected[:, 1:])


def test_branches_give_librosas_descriptors():
    y = chirp(3000)[:1400]
    spectrum = [s.window.hann, s.transform.magnitude, s.spectral.centroid]
    pipeline = Pipeline(8000, s.frames(256, 64), s.concat(s.temporal.rms(), spectrum))
    rows, times = pipeline.analyse(y, times=True)
    sizes = dict(y=y, hop_length=64, center=False)
    assert_close(rows[:, 0], librosa.feature.rms(frame_length=256, **sizes)[0])
    assert_close(rows[:, 1], librosa.feature.spectral_centroid(sr=8000, n_fft=256, **sizes)[0])
    np.testing.assert_allclose(times, np.arange(len(rows)) * 64 / 8000)
    assert (pipeline.columns, pipeline.hop, pipeline.latency) == (("rms", "centroid"), 64, 256)


def test_snapshots_come_at_the_attacks():
    samples, track = take(["boom", "hiss", "boom"], seed=1)
    pipeline = Pipeline(48_000, s.snapshots(detector=s.onsets()), s.temporal.rms())
    _, times = pipeline.analyse(samples, times=True)
    np.testing.assert_allclose(times, [start for start, *_ in track], atol=0.005)


def test_a_long_signal_reaches_a_stage_that_takes_short_blocks():
    samples, track = take(["boom", "hiss"] * 4, seed=2)
    y = samples.astype(np.float32) / 32_768
    padded = Pipeline(48_000, s.pad(4800), s.snapshots(detector=s.onsets()), s.temporal.rms())
    np.testing.assert_allclose(
        padded.analyse(y, times=True)[1], [x[0] + 0.1 for x in track], atol=0.005
    )


def test_a_classifier_gives_a_label_and_a_confidence():
    louder = s.classify.linear_svm(weights=[1], biases=[-0.5], labels=["soft", "loud"])
    pipeline = Pipeline(8000, s.frames(4, 4), s.temporal.rms(), louder)
    y = np.repeat([0.1, 0.9, 0.2], 4)
    assert pipeline.labels == ("soft", "loud")
    assert pipeline.analyse(y)[:, 0].tolist() == pipeline.push(y)[:, 0].tolist() == [0, 1, 0]
    np.testing.assert_allclose(pipeline.analyse(y)[1, 1], 1 / (1 + np.exp(-0.8)), rtol=1e-5)


@pytest.mark.parametrize(
    "stages", [[*CEPSTRA, s.deltas[2]()], presets.kaldi(), presets.whisper_streaming()]
)
def test_a_stream_has_the_same_bits_however_it_is_cut(stages):
    y = chirp(8000)
    pipeline = Pipeline(16_000, stages)

    def streamed(size):
        blocks = [pipeline.push(y[n : n + size]) for n in range(0, len(y), size)]
        return np.concatenate([*blocks, pipeline.push([]), pipeline.flush()])

    whole = streamed(len(y))
    pipeline.push(y[:777])
    pipeline.reset()
    assert np.array_equal(streamed(7), whole)
    assert np.array_equal(streamed(1000), whole)
    assert_close(whole, pipeline.analyse(y))


def test_analyse_leaves_a_stream_alone_and_a_pickle_starts_a_new_one():
    y = chirp(4000)
    pipeline = Pipeline(16_000, CEPSTRA)
    first = pipeline.push(y[:1500])
    pipeline.analyse(y[::-1])
    copy = pickle.loads(pickle.dumps(pipeline))
    assert copy.stages == pipeline.stages
    assert np.array_equal(np.concatenate([first, pipeline.push(y[1500:])]), copy.push(y))


@pytest.mark.parametrize(
    "stages", [presets.librosa(), s.summaries([presets.librosa(), s.pool.mean()])]
)
def test_what_needs_the_whole_signal_does_not_stream(stages):
    pipeline = Pipeline(22_050, stages)
    assert not pipeline.streams
    with pytest.raises(ValueError, match="needs the whole signal"):
        pipeline.push(chirp(100))


def test_contiguous_float32_is_not_copied():
    pipeline = Pipeline(16_000, s.frames(4096, 4096), s.temporal.rms())
    y = np.full(1_000_000, 0.5, np.float32)
    y.flags.writeable = False

    def memory_for(work, samples):
        tracemalloc.start()
        work(samples)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    for work in (pipeline.analyse, pipeline.push):
        assert memory_for(work, y) < y.nbytes / 100
        assert memory_for(work, y[::-1]) >= y.nbytes


@pytest.mark.parametrize(
    "samples",
    [
        [0.5, -1, 0, 0.25],
        np.array([0.5, -1, 0, 0.25], ">f8"),
        np.array([0.5, -1, 0, 0.25], np.float16),
        np.frombuffer(b"x" + np.array([0.5, -1, 0, 0.25], "f4").tobytes(), "f4", offset=1),
        np.array([16_384, -32_768, 0, 8192], np.int16),
        np.array([2**30, -(2**31), 0, 2**29], np.int32),
        np.array([192, 0, 128, 160], np.uint8),
    ],
)
def test_other_arrays_are_converted(samples):
    assert Pipeline(8000, s.frames(4, 4)).analyse(samples).tolist() == [[0.5, -1, 0, 0.25]]


def test_samples_that_are_not_finite_are_zeros_and_a_warning():
    pipeline = Pipeline(8000, s.frames(3, 3))
    for work in (pipeline.analyse, pipeline.push, pipeline.push):
        with pytest.warns(RuntimeWarning, match="read 2 NaN or infinite"):
            assert work([np.nan, 1, -np.inf]).tolist() == [[0, 1, 0]]


def test_too_few_samples_give_no_rows():
    assert Pipeline(16_000, presets.mfcc()).analyse([]).shape == (0, 13)
    assert Pipeline(16_000, presets.mfcc()).analyse(np.zeros(1023)).shape == (0, 13)


@pytest.mark.parametrize(
    ("make", "kind", "cause"),
    [
        (lambda: Pipeline(8000), ValueError, "at least one"),
        (lambda: Pipeline(0, CEPSTRA), ValueError, "rate must be"),
        (lambda: Pipeline(1e9, CEPSTRA), ValueError, "a sample rate is from"),
        (lambda: Pipeline(8000, "mfcc"), TypeError, "'mfcc' is not a stage"),
        (lambda: Pipeline(8000, s.window), TypeError, "choose from window.any"),
        (lambda: Pipeline(8000, s.dct(3)), ValueError, "is given the unframed signal"),
        (lambda: Pipeline(8000, s.frames(-1, 2)), ValueError, r"stages\[0\].length must be"),
        (lambda: Pipeline(8000, s.frames(2**40, 2)), ValueError, "a frame has 1 to 262144"),
        (lambda: Pipeline(8000, SPECTRUM, s.bands(400)), ValueError, "bands hold no bin"),
        (lambda: Pipeline(8000, presets.whisper()), ValueError, "defined at 16000 Hz"),
        (lambda: Pipeline(8000, presets.kaldi(window="han")), ValueError, "window must be"),
        (lambda: presets.librosa(n_mfcc=3), TypeError, "no setting 'n_mfcc'"),
        (lambda: presets.librosa(clamp={"top": 3}), TypeError, "clamp has no setting 'top'"),
        (lambda: s.bands(high=np.inf), ValueError, "bands.high must be a finite"),
        (lambda: s.dct(3, count=3), TypeError, "count twice"),
        (lambda: s.deltas[3], ValueError, r"choose from deltas\[1\], deltas\[2\]"),
        (lambda: s.bands(scale="Mel"), ValueError, "no scale 'Mel'; choose from bark, erb"),
        (lambda: s.bands.settings, AttributeError, r"bands\(\) makes the stage"),
        (lambda: Pipeline(8000, Pipeline(8000, CEPSTRA)), TypeError, "give its .stages"),
        (lambda: Stage("hann"), ValueError, "no stage 'hann'"),
        (lambda: s.window.han, AttributeError, "window has no han; it has any, blackman"),
        (lambda: Pipeline(8000, CEPSTRA).analyse(np.zeros((2, 9))), ValueError, "one channel"),
        (lambda: Pipeline(8000, CEPSTRA).push("a.wav"), TypeError, "block must be an array"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, kind, cause):
    with pytest.raises(kind, match=cause):
        make()


def test_every_stage_runs_or_is_refused_whatever_its_place_and_settings():
    places = [[], SPECTRUM[:1], SPECTRUM, CEPSTRA[:4], CEPSTRA]
    places.append([*CEPSTRA, s.classify.linear_svm([1] * 8, [0])])
    y = chirp(2000)
    ran = set()
    for name, usual in defaults().items():
        changes = [{key: value} for key in usual for value in (-1, 0, 3, 2**63, 1e30, "x", [1])]
        for settings in [{}, *changes]:
            for before in places:
                with contextlib.suppress(ValueError):
                    pipeline = Pipeline(16_000, before, Stage(name, **settings))
                    assert pipeline.analyse(y).shape[1] == len(pipeline.columns)
                    ran.add(name)
                    pipeline.push(y)
                    pipeline.flush()
    assert {"yin", "spectral::chroma", "modulation", "smooth::hold", "presets::kaldi"} <= ran
