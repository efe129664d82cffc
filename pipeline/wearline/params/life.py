"""The entry of a study under `life`."""

from wearline.params.base import Study


class LifeStudy(Study):
    pass
