"""Guessing the code page of names that were not saved as Unicode. A guess is always shown."""

import itertools
import re
import unicodedata
from collections.abc import Sequence

# Each codec with the name that people know it by, the more common first.
TITLES = {
    "cp1252": "Windows-1252 (Western European)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp1257": "Windows-1257 (Baltic)",
    "cp874": "Windows-874 (Thai)",
    "gb18030": "GBK (Simplified Chinese)",
    "big5hkscs": "Big5 (Traditional Chinese)",
    "cp932": "Shift-JIS (Japanese)",
    "cp949": "Windows-949 (Korean)",
    "mac-roman": "Mac Roman",
    "cp850": "DOS 850 (Western European)",
    "cp852": "DOS 852 (Central European)",
    "cp866": "DOS 866 (Cyrillic)",
    "iso8859-2": "ISO 8859-2 (Central European)",
    "koi8-r": "KOI8-R (Cyrillic)",
    "cp437": "DOS 437 (American)",
    "cp857": "DOS 857 (Turkish)",
    "cp737": "DOS 737 (Greek)",
    "cp775": "DOS 775 (Baltic)",
}
OF_SHEETS = tuple(TITLES)[:-4]
# Windows names a zip's entries in its DOS code page.
OF_ZIPS = tuple(
    "cp437 cp850 cp852 cp857 cp866 cp737 cp775 cp1252 gb18030 big5hkscs cp932 cp949".split()
)

_SAMPLE_LINES = 300
_USUAL_SIGNS = "\xa0’–—°«»“”„€·・　、。，（）："
# How far another code page must be ahead of the most common one, which names alone seldom show.
_LEAD = 1.3


def guess_code_page(data: bytes, candidates: Sequence[str]) -> str:
    """Of those that read it as well-formed words, the one whose languages it resembles most.

    The detector alone is made for prose, and often takes a list of names for another script.
    """
    import chardet

    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(itertools.islice(lines, _SAMPLE_LINES))
    oddities = {codec: _oddities(sample, codec) for codec in candidates}
    sound = [codec for codec in candidates if oddities[codec] == min(oddities.values())]
    likeness = dict.fromkeys(sound, 0.0)
    for found in chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=sound, compat_names=False
    ):
        if (codec := found["encoding"] or "") in likeness:
            likeness[codec] = max(likeness[codec], found["confidence"])
    if candidates[0] in likeness:
        likeness[candidates[0]] *= _LEAD
    return max(sound, key=likeness.__getitem__)


def _oddities(sample: bytes, codec: str) -> int:
    """How many things in this reading no name has."""
    text = sample.decode(codec, "replace")
    signs = (sign for sign in re.findall(r"[^\0-\x7f]", text) if sign not in _USUAL_SIGNS)
    count = sum(unicodedata.category(sign)[0] not in "LM" for sign in signs)
    count += len(re.findall(r"[^\W\d_][«»“”„€·—°][^\W\d_]", text))
    words = (word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii())
    return count + sum(_is_odd(word, codec) for word in words)


def _is_odd(word: str, codec: str) -> bool:
    scripts = {unicodedata.name(letter, "?").split()[0].partition("-")[0] for letter in word}
    if scripts & {"HALFWIDTH", "MODIFIER", "FEMININE", "MASCULINE", "MICRO"} or "ƒ" in word:
        return True
    if len(scripts) > 1 and not scripts <= {"CJK", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC"}:
        return True
    if codec == "cp949" and "CJK" in scripts:  # Korean lists are in Hangul
        return True
    if scripts == {"LATIN"} and len(word) > 4 and not re.search("[A-Za-z]", word):
        return True
    is_inner_capital = any(letter.isupper() and not letter.isascii() for letter in word[1:])
    pairs = itertools.pairwise(word)
    return (is_inner_capital and not word.isupper()) or any(
        first.islower() and not first.isascii() and second.isupper() for first, second in pairs
    )
