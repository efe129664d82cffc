"""The entry of a study under `growth`."""

from wearline.params.base import Study


class GrowthStudy(Study):
    pass
