"""NASA's public turbofan sets: where they are, and what they hold. Both are simulations."""

from dataclasses import dataclass

CREDIT = "Saxena, Goebel, Simon and Eklund (2008)"


@dataclass(frozen=True)
class Fleet:
    """Files that make one study."""

    rows: dict[str, int]  # by file name: train, current, then any others
    truth: str | None = None


@dataclass(frozen=True)
class PublicSet:
    title: str
    sources: dict[str, str | None]  # addresses in the order to try, each with its checksum if known
    fleets: dict[str, Fleet]


def _cmapss(name: str, train: int, test: int, units: int) -> Fleet:
    return Fleet(
        {f"train_{name}.txt": train, f"test_{name}.txt": test, f"RUL_{name}.txt": units}, f"RUL_{name}.txt"
    )


SETS = {
    "cmapss": PublicSet(
        "NASA C-MAPSS",
        {
            "https://phm-datasets.s3.amazonaws.com/NASA/"
            "6.+Turbofan+Engine+Degradation+Simulation+Data+Set.zip": (
                "md5:a83e8f128c59fc5614a4ca2e42a2e30c"
            ),
            "https://zenodo.org/records/15346912/files/CMAPSSData.zip?download=1": None,
        },
        {
            "fd001": _cmapss("FD001", 20_631, 13_096, 100),
            "fd002": _cmapss("FD002", 53_759, 33_991, 259),
            "fd003": _cmapss("FD003", 24_720, 16_596, 100),
            "fd004": _cmapss("FD004", 61_249, 41_214, 248),
        },
    ),
    "phm08": PublicSet(
        "NASA PHM08 challenge",
        {"https://data.nasa.gov/docs/legacy/Challenge_Data.zip": None},
        {"phm08": Fleet({"train.txt": 45_918, "test.txt": 29_820, "final_test.txt": 55_156})},
    ),
}
