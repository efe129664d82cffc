"""The entry of a study under `wear`."""

from wearline.params.base import Study


class WearStudy(Study):
    pass
