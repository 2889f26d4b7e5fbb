"""Guesses the legacy encoding of a text that is not Unicode.

A table gives little to go on: a few names among many digits. On that, charset-normalizer alone
takes most Western files for Windows-1250, and Chinese for Korean. So text that could be Western
stays Windows-1252, and the library chooses only among the encodings in which the rest would
consist of everyday characters.
"""

import codecs
import re
from itertools import islice
from typing import NamedTuple

WESTERN = "Windows-1252"
CENTRAL_EUROPEAN = "Windows-1250"


class CodePage(NamedTuple):
    """An encoding of a script other than Latin.

    Attributes:
        codec: Python's name for the form of it that Windows writes.
        everyday: The pattern of the bytes of a letter, or of a character in everyday use.
    """

    codec: str
    everyday: bytes


# Each East Asian standard puts its punctuation and its commonest characters in blocks of their own.
CODE_PAGES = {
    "Windows-1251": CodePage("cp1251", rb"[\xc0-\xff\xa8\xaa\xab\xaf\xb2\xb3\xb8-\xbb\xbf]"),
    "KOI8-R": CodePage("koi8_r", rb"[\xc0-\xff\xa3\xb3]"),
    "CP866": CodePage("cp866", rb"[\x80-\xaf\xe0-\xf1\xfc]"),
    "Shift-JIS": CodePage("cp932", rb"[\x81-\x98]."),
    "GB18030": CodePage("gb18030", rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    "Big5": CodePage("cp950", rb"[\xa1-\xc6]."),
    "EUC-KR": CodePage("cp949", rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]"),
}

# Windows adds characters to these standards, and files go by the standard's name all the same.
_AS_WINDOWS_WRITES = {
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "euc_kr": "cp949",
}
_NOT_FOR_FILES = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")
_SAMPLED_WORDS = 2000
# An encoding stays in the running if its share of everyday characters is this near the highest.
_NEAR_SHARE = 0.1
# The second byte of an East Asian character may be an ASCII letter or sign from @ on.
_WORD = re.compile(rb"[\x40-\xff]+")
_ASCII = bytes(range(128))
_WESTERN_SIGNS = "€£¥¢–—“”„‘’«»•…°±²³¼½¾×·µØ§©®™\xa0".encode(WESTERN)
# The last four signs are what Windows-1252 makes of some Polish letters.
_WESTERN_WORD = re.compile(r"(?=.*[A-Za-z])[A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽž’³¹¿£]+")
_MOST_ACCENTS = 3
_WHOLE_FOR_EACH_BROKEN = 3
# How Polish and Czech look in Windows-1252, and no Western language does.
_CENTRAL_SIGNS = re.compile(
    r"""
    [a-zóê](?<!m)[³¹¿¾][a-zóê]  # ł, ą, ż or ľ within a word, but not m³h
    | [A-Za-z]¹[³¿]             # ął and ąż
    | £[aouó¹][a-z¿]            # Ł before a syllable
    | œæ                        # ść
    | [a-z]ì[a-z]               # ě within a word
    | [a-zA-Z]ø[íá]             # ří and řá
    """,
    re.VERBOSE,
)


def codec_for(name: str) -> str:
    """Python's codec for an encoding that a user or a guess names.

    Raises:
        LookupError: If it is no encoding of text files.
    """
    codec = codecs.lookup(name.replace("\0", "?")).name
    if codec in _NOT_FOR_FILES:
        raise LookupError(name)
    "".encode(codec)  # fails for a codec of bytes, such as base64
    return _AS_WINDOWS_WRITES.get(codec, codec)


def guess_code_page(content: bytes) -> str:
    """The name of the likeliest encoding. The content may still fail to decode in it."""
    every_word = (match[0] for match in _WORD.finditer(content))
    words = list(islice((word for word in every_word if not word.isascii()), _SAMPLED_WORDS))
    if _is_damaged_utf8(words):
        return WESTERN
    foreign = [word for word in words if not _could_be_western(word)]
    is_latin = 2 * sum(map(_high_bytes, foreign)) <= sum(map(_high_bytes, words))
    if not is_latin:
        return _other_script(content, b" ".join(dict.fromkeys(words)))
    is_central = _CENTRAL_SIGNS.search(b" ".join(words).decode(WESTERN, "replace"))
    if (is_central or not _decodes(content, WESTERN)) and _decodes(content, CENTRAL_EUROPEAN):
        return CENTRAL_EUROPEAN
    return WESTERN


def _is_damaged_utf8(words: list[bytes]) -> bool:
    """Whether nearly all is UTF-8. Its pairs of bytes would pass for another script."""
    text = b" ".join(words).decode("UTF-8", "replace")
    broken = text.count("\ufffd")
    whole = sum(not sign.isascii() for sign in text) - broken
    return whole > _WHOLE_FOR_EACH_BROKEN * broken


def _high_bytes(word: bytes) -> int:
    return len(word.translate(None, _ASCII))


def _could_be_western(word: bytes) -> bool:
    """Whether a word is mostly ASCII, or has a few accents, or only signs such as € and ³."""
    high = _high_bytes(word)
    if high < 2 or 2 * high < len(word) or not word.translate(None, _ASCII + _WESTERN_SIGNS):
        return True
    return high <= _MOST_ACCENTS and bool(_WESTERN_WORD.fullmatch(word.decode(WESTERN, "replace")))


def _decodes(content: bytes, codec: str) -> bool:
    try:
        content.decode(codec)
    except UnicodeDecodeError:
        return False
    return True


def _other_script(content: bytes, sample: bytes) -> str:
    """The likeliest of the code pages in which the content decodes, judged by a sample of words."""
    from charset_normalizer import from_bytes

    shares = {
        name: _everyday_share(sample, page)
        for name, page in CODE_PAGES.items()
        if _decodes(content, page.codec)
    }
    # Any bytes decode in KOI8-R, so there is always one.
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)
    names = {
        CODE_PAGES[name].codec: name
        for name in ranked
        if shares[name] >= shares[ranked[0]] - _NEAR_SHARE
    }
    best = from_bytes(sample, cp_isolation=list(names), preemptive_behaviour=False).best()
    return names.get(best.encoding if best else "", ranked[0])


def _everyday_share(sample: bytes, page: CodePage) -> float:
    """The share of everyday characters among those that are not ASCII."""
    characters = [sign for sign in sample.decode(page.codec, "replace") if not sign.isascii()]
    everyday = re.compile(page.everyday)
    common = [sign for sign in characters if everyday.fullmatch(sign.encode(page.codec, "replace"))]
    return len(common) / len(characters)
