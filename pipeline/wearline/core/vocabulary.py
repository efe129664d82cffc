"""The words that tables use for a unit's status, an event and a unit of time. Every reader looks here.

A pattern must match the whole of a word in its plain spelling: lower case, with _ between its parts.
"""

import re
from typing import Literal

# What happened to a unit.
FAILURE = "fail|failed|failure|broken?(_down)?|break_?down|dead|died|fractured?|ruptured?"
# Beside a word for failure these mark survivors. By themselves they may only be a machine's modes.
IN_OPERATION = "normal|active|operational|good|idle|standby|run"
CENSORED = "suspended|(right_?)?censored|(no|non|not|did_not|un)_?fail(ed|ure)?"
SURVIVAL = (
    f"{CENSORED}|surviv(ed|or|ing)|ok|pass|passed|healthy|intact|unbroken"
    "|(still_)?(running|alive|working|operating|functioning|active|in_?(service|use|operation))"
)
# In a column of flags these mark survivors too, but a car's suspension and a shaft's runout can fail.
USUALLY_SURVIVAL = "susp|suspensions?|run_?outs?|withdrawn|success"
# Found anywhere in a cell, the first mark a survivor and the second may.
SURVIVAL_STEMS = "censor|suspended|surviv|no_?fail|not_fail|unfailed"
DOUBTFUL_STEMS = "suspen|running|run_?out"
TAKEN_OUT = "removed|retired"  # whether or not it had failed
END_OF_TEST = "test_end(ed)?|end_of_(test(ing)?|study|observation)|suspension_of_test"
BARE_END = "end(ed)?"  # of a test or of a life
# In a log of events these end the watch, and beside them a unit that was put right had failed.
END_OF_OBSERVATION = rf"{END_OF_TEST}|end|end_of_(?!life)\w+"
PUT_RIGHT = "replace(d|ment)?|repair(ed)?"
# One such cell shows that a column holds flags. Most words for failure could name a mode as well.
SHOWS_FLAGS = (
    rf"pass(ed)?|fail(ed|ure)?|interval|un(scheduled|planned).*|.*({SURVIVAL_STEMS}|{DOUBTFUL_STEMS}).*"
)

Status = Literal["failed", "running", "true", "false"]
_STATUSES: dict[Status, str] = {
    "failed": f"{FAILURE}|f|event|recovering|under_repair",
    "running": f"{SURVIVAL}|{USUALLY_SURVIVAL}|s|c|(still_)?({IN_OPERATION})",
    "true": "yes|y|true|t|x|ja|j|oui|s[iíì]|sim|tak|evet|да|是|はい|wahr|vrai|verdadero|verdadeiro|vero|waar",
    "false": "no|n|false|nein|nee|ne[ij]|non|n[ãa]o|nie|hayır|нет|否|いいえ|falsch|faux|falso|onwaar",
}
# How a life table says when a failure came, or that none did.
CENSORING = {
    "failed": "(unscheduled|unplanned|corrective)(_removal|_replacement)?",
    "exact": "e|exact|exact_(failure|time)|uncensored|complete",
    "left": "l|lc|left|left_?censored",
    "interval": "i|ic|interval|interval_?censored",
    "running": "rc|right|right_?censored|(scheduled|planned|preventive)(_removal|_replacement)?",
}
# Found anywhere in a heading, these make 1 or yes ambiguous.
ASKS_IF_RUNNING = (
    "cens|susp|running|run_?out|surviv|alive|success|working|operating|service|healthy|intact"
    "|(^|_)(ok|pass|passed|active|good)$|(^|_)(not|no|non|un)_?fail"
)
# Found anywhere in a heading, these name when a unit that did not fail was last seen.
UNFAILED_END = "last_(seen|known)|current|censor|suspen|retire|remov|scrap|decommission"

# What a maintenance log says was done. A repair only says when a machine ran again.
EVENTS = {
    "failure": FAILURE,
    "replacement": "((planned|preventive|preventative|scheduled|major|full|complete)_)?"
    "(replace(ment|d)?|overhaul(ed)?|remov(al|ed)|renew(al|ed)|rebuil[dt]|retire(ment|d))"
    "|install(ation|ed)?|commission(ing|ed)",
    "repair": "repair(ed)?|restart(ed)?|(back_in|return(ed)?_to)_service",
}
CALLED_OFF = "cancell?ed|void(ed)?|rejected|duplicate"

_DAY = 86_400
# Each one's name, what it measures, its size in seconds, cycles or kilometres, and its spellings less any s.
TIME_UNITS = (
    ("milliseconds", "time", 0.001, "millisecond ms"),
    ("seconds", "time", 1, "second s sec sekunden seconde segundo"),
    ("minutes", "time", 60, "minute min minuten minuto"),
    ("hours", "time", 3600, "hour h hr stunde stunden betriebsstunden heure hora"),
    ("kilohours", "time", 3_600_000, "kilohour kh khr"),
    ("megahours", "time", 3_600_000_000, "megahour mh mhr"),
    ("days", "time", _DAY, "day d tage tagen jour día dia"),
    ("weeks", "time", 7 * _DAY, "week wk woche wochen semaine semana"),
    ("months", "time", 365.25 / 12 * _DAY, "month mo mth monat monaten monate mois meses"),
    ("years", "time", 365.25 * _DAY, "year y yr jahr jahre jahren année año"),
    ("cycles", "cycles", 1, "cycle cyc zyklen ciclo"),
    ("kilocycles", "cycles", 1e3, "kilocycle kcycle kcyc"),
    ("megacycles", "cycles", 1e6, "megacycle mcycle mcyc"),
    ("revolutions", "cycles", 1, "revolution rev umdrehungen"),
    ("megarevolutions", "cycles", 1e6, "megarevolution mrev"),
    ("km", "distance", 1, "km kilometre kilometer"),
    ("miles", "distance", 1.609344, "mile mi"),
)
# Outside brackets these may be a minimum, a sample, a coordinate and so on.
NOT_ALWAYS_TIME = {"min", "s", "d", "y", "second", "mo", "mi", "mh", "dia", "rev"}
TIME_WORDS = [word for *_, spellings in TIME_UNITS for word in spellings.split()]


def status_of(word: str) -> Status | None:
    """What a cell in a column of flags says. `true` and `false` depend on what the column asks."""
    return next((status for status, words in _STATUSES.items() if re.fullmatch(words, word)), None)


def event_of(word: str) -> str | None:
    return next((event for event, words in EVENTS.items() if re.fullmatch(words, word)), None)


def means_failure(word: str) -> bool:
    """Whether the word says so by itself, in whatever column it stands."""
    return re.fullmatch(FAILURE, word) is not None


def means_survival(word: str) -> bool:
    """Whether the word says so by itself, in whatever column it stands."""
    return re.fullmatch(SURVIVAL, word) is not None
