"""Checks that openai/whisper-tiny hears the same from our features as from its own.

Usage: check_whisper.py CEPSTRA SPEECH.wav, with mono speech at 16 kHz, of at most 30 s.
"""

import subprocess
import sys
import tempfile

import numpy as np
import soundfile
import torch
from transformers import WhisperForConditionalGeneration, WhisperProcessor


def main() -> int:
    program, speech = sys.argv[1:]
    processor = WhisperProcessor.from_pretrained("openai/whisper-tiny")
    model = WhisperForConditionalGeneration.from_pretrained("openai/whisper-tiny")
    samples, rate = soundfile.read(speech, dtype="float32")
    theirs = processor(samples, sampling_rate=rate, return_tensors="pt").input_features
    with tempfile.TemporaryDirectory() as work:
        options = ["--preset", "whisper", "--pad", "-o", f"{work}/ours.npy"]
        subprocess.run([program, "features", speech, *options], check=True)
        ours = torch.from_numpy(np.load(f"{work}/ours.npy").T[None])
    heard = [
        processor.batch_decode(model.generate(x, max_new_tokens=100), skip_special_tokens=True)[0]
        for x in (theirs, ours)
    ]
    print(f"theirs:{heard[0]}\nours:  {heard[1]}")
    print(f"largest difference in the features: {float((ours - theirs).abs().max()):.1e}")
    return 0 if heard[0] == heard[1] else 1


if __name__ == "__main__":
    sys.exit(main())
