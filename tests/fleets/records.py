"""Write a fleet's files, read them, and give back its lives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wearline.health.histories import Histories, concatenate
from wearline.params.fleets import FleetStudy
from wearline.partitions.store import partitions
from wearline.studies.source import Reading, Source

START = pd.Timestamp("2024-01-01")


@dataclass
class Fleet:
    reading: Reading
    train: Histories
    current: Histories | None

    @property
    def notices(self):
        """But for the list of what was assumed, which every study that is not pinned has."""
        return [each for each in self.reading.notices if each.code != "assumed_mapping"]

    def says(self, words):
        return any(words in str(note) for note in self.notices)

    def lives(self, machine):
        """The age at the end of each of its lives, and whether that was a failure."""
        names = self.train.machine_names or self.train.units
        ends = zip(names, self.train.ages.round(6).tolist(), self.train.failed.tolist(), strict=True)
        return [(age, failed) for name, age, failed in ends if name == machine]

    @property
    def in_service(self):
        return dict(zip(self.current.units, self.current.ages.round(6).tolist(), strict=True))


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else content.to_csv(index=False)
        (folder / name).write_text(text, encoding="utf-8")


def read(root, files, data="in", **keys):
    write(root / data, files)
    reading = Source("fleets.f", root, scratch=root / "out").read(FleetStudy(data=str(data), **keys))

    def load(role, known):
        names = known.setting_names, known.sensor_names
        return concatenate(
            [each.load() for each in partitions(root / "out" / role, known.part.max() + 1, *names)]
        )

    train, current = reading.data.train, reading.data.current
    return Fleet(reading, load("train", train), current and load("current", current))


def machines(ends=(40, 90), until=120, names="ABC", step=1):
    """Machines that are renewed at each of `ends`. `wear` is a hundredth of the age, with a little noise."""
    time = np.arange(step, until + 1, step)
    age = time - np.r_[0, ends][np.searchsorted(ends, time)]
    noise = np.random.default_rng(0).normal(0, 0.002, (len(names), len(time)))
    frames = [
        pd.DataFrame({"unit": name, "time": time, "wear": (age / 100 + own).round(4)})
        for name, own in zip(names, noise, strict=True)
    ]
    return pd.concat(frames, ignore_index=True)


def log(*events, names="ABC"):
    return pd.DataFrame(
        [(name, *event) for name in names for event in events], columns=["unit", "time", "event"]
    )


def dated(frame, column="time"):
    """With days turned into dates."""
    return frame.assign(**{column: START + pd.to_timedelta(frame["time"], unit="D")})
