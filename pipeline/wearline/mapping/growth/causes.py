"""The columns of a table of failure causes."""

from wearline.mapping.life.looks import USUAL_NAME, labels
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.growth import CAUSE_ROLES, GrowthColumns, starts_by_kind
from wearline.tables import Table


def propose_causes(table: Table, named: GrowthColumns, mapping: Mapping, key: str = "columns") -> None:
    roles = Roles(table, named, mapping, key, CAUSE_ROLES)
    for role, declared in roles.roles.items():
        candidates = [] if role in roles.found else roles.candidates(role)
        if role == "kind":  # of `type` and `phase`, that which holds kinds
            candidates.sort(key=lambda name: None in map(starts_by_kind, labels(table, name)))
        if candidates and declared.dimension == "name":  # `ID` beside `Cause` changes no figure
            roles.choose(role, candidates[0], USUAL_NAME)
        roles.find(role)
    roles.ignore_rest(f"`{key}` can give a column of the causes a role.")
