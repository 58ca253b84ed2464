"""Guessing the code page of text that is not Unicode, by how its words would read in each."""

import re
from collections.abc import Callable
from functools import partial

# In the order in which ties are decided.
KNOWN_AS = {
    "cp949": "CP949 (Korean)",
    "cp1252": "Windows-1252 (cp1252, Western European)",
    "cp1250": "Windows-1250 (cp1250, Central European)",
    "cp932": "Shift JIS (cp932, Japanese)",
    "euc_jp": "EUC-JP (euc_jp, Japanese)",
    "gb18030": "GBK (gb18030, simplified Chinese)",
    "cp950": "Big5 (cp950, traditional Chinese)",
    "cp1251": "Windows-1251 (cp1251, Cyrillic)",
    "koi8_r": "KOI8-R (koi8_r, Russian)",
}
_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][A-Za-z\x80-\U0010ffff]*")
_MARKS = "–—‘’“”„«»…·°€№§\xa0"  # that any language may have beside a word
_WIDE_MARKS = "、。・（）「」［］〜～－ー／，．：　→々ヶ０１２３４５６７８９"
_MOST_WORDS = 3000
# Spellings that Western languages do not have, but Central European letters give in that code page.
_NOT_WESTERN = re.compile(
    r"[ìòù]\w|^è\w|è[aeiouyíák]|ø[íiá]|øe[^rn]|[iue]æ|[æñõ]$|ê[dgk]|ñ[^aeiouáéíóú]|œ[^ui]|õ[^en]"
)
# Czech, Slovak, Polish, Hungarian, Croatian and Slovene, and Romanian.
_CENTRAL = ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")


def guess(data: bytes) -> str:
    """The likeliest encoding. UTF-8 means damaged UTF-8, which decoding then reports with its line."""
    scores = {encoding: _score(data, encoding) for encoding in KNOWN_AS}
    best = max(scores, key=scores.__getitem__)
    if best in ("cp949", "cp932", "euc_jp", "gb18030", "cp950") and scores[best] > 0.7:
        return best
    as_utf8 = re.sub(r"[\x00-\x7f]+", "", data.decode("utf-8", "replace"))
    if 2 * as_utf8.count("\ufffd") <= len(as_utf8):
        return "utf-8"
    return best if scores[best] > 0.5 or scores["cp1252"] < 0 <= scores[best] else "cp1252"


def _score(data: bytes, encoding: str) -> float:
    """From 0 to 1: how much of the text looks like words. Below 0 if it cannot be decoded."""
    try:
        words = list(dict.fromkeys(_WORD.findall(data.decode(encoding))))[:_MOST_WORDS]
    except UnicodeError:
        return -1
    if encoding == "cp1250":  # most Western text reads as letters in it too, but not as those of one language
        letters = [letter for letter in "".join(words).lower() if letter.isalpha() and not letter.isascii()]
        if max(sum(letter in own for letter in letters) for own in _CENTRAL) < _fit_needed(data) * len(
            letters
        ):
            return 0
    sizes = [sum(not letter.isascii() for letter in word) for word in words]
    return sum(size * _JUDGES[encoding](word) for word, size in zip(words, sizes)) / max(sum(sizes), 1)


def _fit_needed(data: bytes) -> float:
    """Where the Western reading has many impossible words, some foreign names may be among the others."""
    return 0.5 if _score(data, "cp1252") < 0.8 else 0.95


def _latin(word: str, *, western: bool) -> float:
    parts = [part for part in re.split(f"[{_MARKS}]|(?<=[a-z])[ºª´]|^[¿¡]", word) if part]
    if not all(part.isalpha() and _has_usual_case(part) for part in parts) or re.search(
        r"[^\x00-\x7f]{4}", word
    ):
        return 0
    if any(len(part) > 2 and not re.search("[A-Za-z]", part) for part in parts):
        return 0.3
    return 0.55 if western and any(_NOT_WESTERN.search(part.lower()) for part in parts) else 0.9


def _cyrillic(word: str) -> float:
    parts = [part for part in re.split(f"[{_MARKS}]", word) if part]
    if not all(
        re.fullmatch("[А-яЁёІіЇїЄєҐґЎўЈјЉљЊњЂђЋћЏџ]+", part) and _has_usual_case(part) for part in parts
    ):
        return 0
    if any(re.search("^[ьъы]|[^аеёиоуыэюяіїєъь]{5}|[аеиоуыэюя][ьъы]|йй|ьь", part.lower()) for part in parts):
        return 0.3
    return 0.95 if word[:1].isupper() and word[1:2].islower() else 0.8


def _has_usual_case(word: str) -> bool:
    """As in McDonald, a capital may follow a small letter; but not one with an accent, nor after one."""
    return word.replace("ß", "").isupper() or not any(
        after.isupper() and not (before + after).isascii() for before, after in zip(word, word[1:])
    )


def _wide(judge: Callable[[str], float], word: str) -> float:
    """Western accents can pass for such letters, but then stand in the middle of a Latin word."""
    if re.search(r"[a-z][^\x00-\x7f](?:[A-Za-z]|$)|(?:^|[A-Za-z])[^\x00-\x7f][a-z]", word):
        return 0.2
    letters = [letter for letter in word if not letter.isascii()]
    return sum(0.8 if letter in _WIDE_MARKS + _MARKS else judge(letter) for letter in letters) / len(letters)


def _korean_word(word: str) -> float:
    """Korean puts Chinese characters beside a word, hardly ever inside it."""
    return _wide(_korean, word) / (2 if re.search("[가-힣][一-鿿]|[一-鿿][가-힣]", word) else 1)


def _korean(letter: str) -> float:
    """Of the 2,350 everyday syllables, real text mostly uses those with plain consonants and vowels."""
    if not "가" <= letter <= "힣" or len(letter.encode("euc_kr")) != 2:
        return 0.3 * ("一" <= letter <= "鿿")
    rest, final = divmod(ord(letter) - ord("가"), 28)
    initial, vowel = divmod(rest, 21)
    is_plain = (
        initial not in (1, 4, 8, 10, 13) and vowel not in (3, 10, 15) and final in (0, 1, 4, 8, 16, 17, 21)
    )
    return 1 if is_plain else 0.75


def _japanese(kanji: float, letter: str) -> float:
    """Kana, and the commoner half of the kanji."""
    if "ぁ" <= letter <= "ヶ":
        return 1
    code = letter.encode("cp932", "ignore")
    return kanji if b"\x88\x9f" <= code <= b"\x98\x72" else 0.3 * ("一" <= letter <= "鿿")


def _simplified(letter: str) -> float:
    """The commoner half of GB 2312. Korean's syllables have the same codes as its first part."""
    lead = letter.encode("gb2312", "ignore")[:1]
    return 0.73 if b"\xb0" <= lead <= b"\xc8" else 1 if b"\xc9" <= lead <= b"\xd7" else 0.3 * (lead > b"\xd7")


def _traditional(letter: str) -> float:
    """The commoner half of Big5. Only there does a second byte below 0x80 make a common letter."""
    code = letter.encode("cp950", "ignore")
    return (1 if code[1] < 0x80 else 0.72) if b"\xa4\x40" <= code <= b"\xc6\x7e" else 0.1


_JUDGES: dict[str, Callable[[str], float]] = {
    "cp949": _korean_word,
    "cp1252": partial(_latin, western=True),
    "cp1250": partial(_latin, western=False),
    "cp932": partial(_wide, partial(_japanese, 0.95)),
    "euc_jp": partial(_wide, partial(_japanese, 0.72)),
    "gb18030": partial(_wide, _simplified),
    "cp950": partial(_wide, _traditional),
    "cp1251": _cyrillic,
    "koi8_r": _cyrillic,
}
