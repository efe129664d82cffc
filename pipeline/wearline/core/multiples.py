"""Powers of ten in a header, as in `cycles (x1000)` and `per 10⁶ h`."""

import re
import unicodedata

from wearline.core.names import MEASURES

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_WORDS = {"hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_WORDS |= {"tausend": 1e3, "tsd": 1e3, "millionen": 1e6, "mio": 1e6}
# What a heading says of the test, as in `Hours at 3000 rpm`, `Life (85 C)` and `Age (2nd run)`.
_CONDITION = re.compile(
    rf"(?<![\w^×*.,/+-])(?<!per )-?\d[\d.,]* ?(?:°[cfk]?|(?!m\b)(?:{MEASURES}|[cfna]|st|nd|rd|th)\b)"
)
# Text that is copied from a page loses its raised digits, and nobody counts per 106 hours.
FLATTENED = re.compile(r"((?:\bper|(?<![a-z])x|[×/(\[]) ?10) ?([3-9])(?= ?[a-z)\]])")
_MULTIPLE = re.compile(
    # Data books write 10E6 for 10⁶.
    r"(?:(?<!\d)10 ?(?:\^|\*\*) ?\(?|(?<![a-z\d])(?:x ?)?(?:10?|1\.0)?e|(?<!\d)10(?=-\d))"
    r"(?P<power>[-+]?\d\d?)(?!\d)"
    r"|(?:(?<![a-z])x|[×*/(\[]|\bper|\bin) ?(?P<number>10+(?:[, ]000)*|(?:0\.)?\d+(?= [a-z]|[a-z]\b|hrs?\b))"
    r"(?![\d.^]| ?(?:%|\*\*|-\d|e[-+]?\d))"
    r"|(?P<zeros>(?<!\d)000)"
    rf"|(?P<word>(?:(?<![a-z])|(?<=per))(?:{'|'.join(_WORDS)}))(?:s|ths?)?(?![a-z])\.?"
)


def spelt_out(header: str) -> str:
    """In lower case, with `TempC` and `temp_c` as two words, and raised digits after a caret."""
    lowered = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda raised: "^" + raised[0], header).translate(_RAISED)
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", lowered)).casefold()


def without_conditions(text: str) -> str:
    """A header that is `spelt_out`, with a bare `at` in place of each."""
    return _CONDITION.sub(" at ", text)


def multiples_in(text: str) -> tuple[list[float], str]:
    """The multiples in a header that is `spelt_out`, and the header without them."""
    found = []
    text = FLATTENED.sub(r"\1^\2", without_conditions(text))
    text = re.sub(r"(?<=000)'?s\b", "", text)  # as in `hours (1000s)`
    for match in _MULTIPLE.finditer(text):
        if match["power"]:
            found.append(10.0 ** int(match["power"]))
        elif match["number"]:
            found.append(float(re.sub("[, ]", "", match["number"])))
        else:
            found.append(_WORDS.get(match["word"], 1e3))
    rest = _MULTIPLE.sub(lambda match: re.sub(r"[^(\[/]", "", match[0]) + " ", text)
    return [each for each in found if each], rest
