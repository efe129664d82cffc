"""The entry of a study under `fleets`."""

from wearline.params.base import Study


class FleetStudy(Study):
    pass
