"""Powers of ten in a header, as in `cycles (x1000)` and `per 10⁶ h`."""

import re
import unicodedata

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_WORDS = {"hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_MULTIPLE = re.compile(
    # Data books write 10E6 for 10⁶.
    r"(?:(?<!\d)10 ?(?:\^|\*\*) ?\(?|(?<![a-z\d])(?:x ?)?(?:10?|1\.0)?e|(?<!\d)10(?=-\d))"
    r"(?P<power>[-+]?\d\d?)(?!\d)"
    r"|(?:(?<![a-z])x|[×*/(\[]|\bper|\bin) ?(?P<number>10+(?:[, ]000)*|\d+(?= ?[a-z]))"
    r"(?![\d.^]| ?(?:%|\*\*|-\d|e[-+]?\d))"
    r"|(?P<zeros>(?<!\d)000)"
    rf"|(?P<word>{'|'.join(_WORDS)})s?"
)


def spelt_out(header: str) -> str:
    """In lower case, with `TempC` and `temp_c` as two words, and raised digits after a caret."""
    lowered = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda raised: "^" + raised[0], header).translate(_RAISED)
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", lowered)).casefold()


def multiples_in(text: str) -> tuple[list[float], str]:
    """The multiples in a header that is `spelt_out`, and the header without them."""
    found = []
    text = re.sub(r"(?<=000)'?s\b", "", text)  # as in `hours (1000s)`
    for match in _MULTIPLE.finditer(text):
        if match["power"]:
            found.append(10.0 ** int(match["power"]))
        elif match["number"]:
            found.append(float(re.sub(r"\D", "", match["number"])))
        else:
            found.append(_WORDS.get(match["word"], 1e3))
    rest = _MULTIPLE.sub(lambda match: re.sub(r"[^(\[/]", "", match[0]) + " ", text)
    return [each for each in found if each], rest
