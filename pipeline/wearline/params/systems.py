"""The entry of a study under `systems`."""

from wearline.params.base import Study


class SystemStudy(Study):
    pass
