"""Guessing the code page of text that is not Unicode, by how its words would read in each.

Each code page has a judge, which scores a word from 0 (impossible) to 1 (ordinary). The scores were tuned on names of places.
"""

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
_EAST_ASIAN = ("cp949", "cp932", "euc_jp", "gb18030", "cp950")
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][A-Za-z\x80-\U0010ffff]*")
_MARKS = "–—‘’“”„«»…·°€№§\xa0"  # that any language may have beside a word
_WIDE_MARKS = "、。・（）「」［］〜～－ー／，．：　→々ヶ０１２３４５６７８９"
_MOST_WORDS = 3000
_UNDECODABLE = -1  # a score
_RARE = 0.3  # the score of what can be written, but hardly ever is
# Spellings that Western languages do not have, but Central European letters give in that code page.
_NOT_WESTERN = re.compile(
    r"[ìòù]\w|^è\w|è[aeiouyíák]|ø[íiá]|øe[^rn]|[iue]æ|[æñõ]$|ê[dgk]|ñ[^aeiouáéíóú]|œ[^ui]|õ[^en]"
)
# Czech, Slovak, Polish, Hungarian, Croatian and Slovene, and Romanian.
_CENTRAL = ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_CYRILLIC = re.compile("[А-яЁёІіЇїЄєҐґЎўЈјЉљЊњЂђЋћЏџ]+")
_UNSPEAKABLE_CYRILLIC = re.compile("^[ьъы]|[^аеёиоуыэюяіїєъь]{5}|[аеиоуыэюя][ьъы]|йй|ьь")
# Positions in Unicode's order of the parts of a Hangul syllable.
_VOWELS = 21
_FINALS = 28
_DOUBLED_INITIALS = (1, 4, 8, 10, 13)  # ㄲ ㄸ ㅃ ㅆ ㅉ
_RARE_VOWELS = (3, 10, 15)  # ㅒ ㅙ ㅞ
_PLAIN_FINALS = (0, 1, 4, 8, 16, 17, 21)  # none, ㄱ ㄴ ㄹ ㅁ ㅂ ㅇ


def guess(data: bytes) -> str:
    """Returns the likeliest encoding. UTF-8 means damaged UTF-8, which decoding then reports with its line."""
    scores = {encoding: _score(data, encoding) for encoding in KNOWN_AS}
    best = max(scores, key=scores.__getitem__)
    if best in _EAST_ASIAN and scores[best] > 0.7:
        return best
    if _is_mostly_utf8(data):
        return "utf-8"
    only_best_decodes = scores["cp1252"] == _UNDECODABLE and scores[best] != _UNDECODABLE
    return best if scores[best] > 0.5 or only_best_decodes else "cp1252"


def _is_mostly_utf8(data: bytes) -> bool:
    foreign = re.sub(r"[\x00-\x7f]+", "", data.decode("utf-8", "replace"))
    return 2 * foreign.count("\ufffd") <= len(foreign)


def _score(data: bytes, encoding: str) -> float:
    """Returns how much of the text looks like words, from 0 to 1; or `_UNDECODABLE`."""
    try:
        text = data.decode(encoding)
    except UnicodeError:
        return _UNDECODABLE
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(text)))[:_MOST_WORDS]
    if encoding == "cp1250" and not _is_one_central_language(words, data):
        return 0
    judge = _JUDGES[encoding]
    weights = [sum(not letter.isascii() for letter in word) for word in words]
    return sum(weight * judge(word) for word, weight in zip(words, weights)) / max(sum(weights), 1)


def _is_one_central_language(words: list[str], data: bytes) -> bool:
    """Returns whether the letters are those of one language. Most Western text reads as letters in cp1250 too."""
    letters = [letter for letter in "".join(words).lower() if letter.isalpha() and not letter.isascii()]
    fitting = max(sum(letter in alphabet for letter in letters) for alphabet in _CENTRAL)
    # Where the Western reading has many impossible words, some foreign names may be among the others.
    share_needed = 0.5 if _score(data, "cp1252") < 0.8 else 0.95
    return fitting >= share_needed * len(letters)


def _judge_latin(word: str, *, western: bool) -> float:
    parts = [part for part in re.split(f"[{_MARKS}]|(?<=[a-z])[ºª´]|^[¿¡]", word) if part]
    if not all(part.isalpha() and _has_usual_case(part) for part in parts):
        return 0
    if re.search(r"[^\x00-\x7f]{4}", word):
        return 0
    if any(len(part) > 2 and not re.search("[A-Za-z]", part) for part in parts):
        return _RARE
    if western and any(_NOT_WESTERN.search(part.lower()) for part in parts):
        return 0.55
    return 0.9


def _judge_cyrillic(word: str) -> float:
    parts = [part for part in re.split(f"[{_MARKS}]", word) if part]
    if not all(_CYRILLIC.fullmatch(part) and _has_usual_case(part) for part in parts):
        return 0
    if any(_UNSPEAKABLE_CYRILLIC.search(part.lower()) for part in parts):
        return _RARE
    is_capitalised = word[:1].isupper() and word[1:2].islower()
    return 0.95 if is_capitalised else 0.8


def _has_usual_case(word: str) -> bool:
    """Returns whether the capitals stand where they can. One may be inside a word, as in McDonald, but not at an accent."""
    return word.replace("ß", "").isupper() or not any(
        after.isupper() and not (before + after).isascii() for before, after in zip(word, word[1:])
    )


def _judge_wide(judge_letter: Callable[[str], float], word: str) -> float:
    """Returns the mean score of a word's East Asian letters.

    Western accents can pass for such letters, but then stand in the middle of a Latin word.
    """
    if re.search(r"[a-z][^\x00-\x7f](?:[A-Za-z]|$)|(?:^|[A-Za-z])[^\x00-\x7f][a-z]", word):
        return 0.2
    letters = [letter for letter in word if not letter.isascii()]
    scores = [0.8 if letter in _WIDE_MARKS + _MARKS else judge_letter(letter) for letter in letters]
    return sum(scores) / len(scores)


def _judge_korean(word: str) -> float:
    score = _judge_wide(_judge_korean_letter, word)
    # Korean puts Chinese characters beside a word, hardly ever inside it.
    return score / 2 if re.search("[가-힣][一-鿿]|[一-鿿][가-힣]", word) else score


def _judge_korean_letter(letter: str) -> float:
    """Returns most for the plain ones of the 2,350 everyday syllables, which real text mostly uses."""
    is_everyday = "가" <= letter <= "힣" and len(letter.encode("euc_kr")) == 2
    if not is_everyday:
        return _judge_uncommon_letter(letter)
    rest, final = divmod(ord(letter) - ord("가"), _FINALS)
    initial, vowel = divmod(rest, _VOWELS)
    is_plain = initial not in _DOUBLED_INITIALS and vowel not in _RARE_VOWELS and final in _PLAIN_FINALS
    return 1 if is_plain else 0.75


def _judge_japanese_letter(kanji_score: float, letter: str) -> float:
    """Returns most for kana, and `kanji_score` for the commoner half of the kanji."""
    if "ぁ" <= letter <= "ヶ":
        return 1
    if b"\x88\x9f" <= letter.encode("cp932", "ignore") <= b"\x98\x72":
        return kanji_score
    return _judge_uncommon_letter(letter)


def _judge_uncommon_letter(letter: str) -> float:
    is_chinese_character = "一" <= letter <= "鿿"
    return _RARE if is_chinese_character else 0


def _judge_simplified_letter(letter: str) -> float:
    """Returns most for the commoner half of GB 2312."""
    first_byte = letter.encode("gb2312", "ignore")[:1]
    if first_byte < b"\xb0":
        return 0
    if first_byte <= b"\xc8":
        return 0.73  # Korean's syllables have the same codes
    return 1 if first_byte <= b"\xd7" else _RARE


def _judge_traditional_letter(letter: str) -> float:
    """Returns most for the commoner half of Big5. Only there does a second byte below 0x80 make a common letter."""
    code = letter.encode("cp950", "ignore")
    if not b"\xa4\x40" <= code <= b"\xc6\x7e":
        return 0.1
    return 1 if code[1] < 0x80 else 0.72


_JUDGES: dict[str, Callable[[str], float]] = {
    "cp949": _judge_korean,
    "cp1252": partial(_judge_latin, western=True),
    "cp1250": partial(_judge_latin, western=False),
    "cp932": partial(_judge_wide, partial(_judge_japanese_letter, 0.95)),
    "euc_jp": partial(_judge_wide, partial(_judge_japanese_letter, 0.72)),
    "gb18030": partial(_judge_wide, _judge_simplified_letter),
    "cp950": partial(_judge_wide, _judge_traditional_letter),
    "cp1251": _judge_cyrillic,
    "koi8_r": _judge_cyrillic,
}
