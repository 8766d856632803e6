"""Recognise whole numbers that name things and measure nothing.

A postcode looks just like a salary, so the column's name and its values must agree.
"""

import re
import unicodedata

import numpy as np

_POSTCODE = re.compile(
    r"\b(?:zip|post ?code|postal|postale|plz|postleitzahl|postn(?:umme|ume)?ro?|cep|npa|psc|pincode"
    r"|pocztowy|iranyitoszam|postinumero|posta kodu|индекс)|^(?:cp|cap|pin)$|邮编|邮政|郵便|우편"
)
_PHONE = re.compile(
    r"phone|tele?fo+n|\b(?:tel|tlf|tfno|fax|mobile?|mobil|movil|cell|celular|cellulare|handy|gsm"
    r"|portable|puhelin|whatsapp)\b|телефон|电话|電話|手机|전화"
)
_DATE = re.compile(
    r"\b(?:dates?|data|dato|fecha|tarih|day|dia|jour|tag|dob|born|since|seit|depuis|desde|time"
    r"|timestamp|ts|epoch|(?:open|clos|creat|updat|start|end|join|hir|found|regist[e]?r)ed|дата)\b"
    r"|datum|paiva|日期|日付|日$|날짜"
)
_CODE = re.compile(
    r"\b(?:code|codigo|codice|cod|kod|kode|koodi|id|ids|key|ref|sku|ean|upc|isbn|issn|gtin|ssn|iban"
    r"|barcode|fips|siret|siren|nif|cif|cpf|cnpj|matricule|matricula|код|артикул|инн)\b"
    r"|(?:\bno|nr|nummer|#|номер)$|^(?:no|nr|номер) |编号|番号|代码|번호"
)
_NUMBER = re.compile(r"numero|\b(?:number|num|numer|n|cislo)\b")
_NUMBERED = re.compile(
    r"\b(?:customer|client|cliente|klienta|account|cuenta|compte|conta|order|pedido|commande|ordine"
    r"|invoice|factura|facture|fattura|serial|serie|member|socio|employee|patient|student|policy"
    r"|ticket|card|contract|contrat|contrato|part|item|product|store|shop|case|registration)\b"
    r"|\wnumero"
)
_COUNT = re.compile(r"\b(?:of|count|per|anzahl|total|amount|balance|price|value|sales|lines)\b")
_SERIAL_DAYS = 10_000, 73_051  # A spreadsheet's numbers for 1927 to 2099.
_UNIX_SECONDS = 3e8, 4.1e9


def kind_of_code(title: str, values: np.ndarray, cells: list[str]) -> str | None:
    """Return what a column of numbers is, if it is no measurement."""
    name, low, high = _words(title), values.min(), values.max()
    if low < 0 or _COUNT.search(name):
        return None
    ranges = _SERIAL_DAYS, *(np.multiply(_UNIX_SECONDS, unit) for unit in (1, 1e3))
    is_whole = (values == np.rint(values)).all()
    if _DATE.search(name) and any(a <= low and high <= b for a, b in ranges):
        # A date spans little of its range, unlike an amount by the day or a duration.
        is_firm = re.search("dat[eou]|fecha|дата|stamp|日|dob", name)
        if is_firm or (high < 1.35 * low and (is_whole or low > 1e8)):
            return "dates, as serial numbers"
    if not is_whole:
        return None
    shortest, longest = len(f"{low:.0f}"), len(f"{high:.0f}")
    if shortest >= 7 and (_PHONE.search(name) or all(cell.startswith("+") for cell in cells)):
        return "telephone numbers"
    if _POSTCODE.search(name) and shortest >= 3 and longest <= 9 and longest - shortest <= 2:
        return "postcodes"
    is_distinct = len(values) >= 10 and _all_differ(values)
    if _CODE.search(name) or (_NUMBER.search(name) and _NUMBERED.search(name)):
        return "codes" if (shortest >= 4 and longest - shortest <= 1) or is_distinct else None
    if shortest == longest >= 9 and is_distinct and high < 1.01 * low:
        return "long numbers that all start alike"
    return None


def may_be_codes(values: np.ndarray) -> bool:
    """Tell whether values are long, of one length, all different, and not rounded."""
    if len(values) < 10 or values.min() < 1e4 or (values != np.rint(values)).any():
        return False
    is_rounded = np.mean(values % 10 == 0) > 0.5
    return (
        len(f"{values.min():.0f}") == len(f"{values.max():.0f}")
        and not is_rounded
        and _all_differ(values)
    )


def _all_differ(values: np.ndarray) -> bool:
    return len(np.unique(values[:1000])) == len(values[:1000]) and len(np.unique(values)) == len(
        values
    )


def _words(title: str) -> str:
    """Return a name in small letters without accents, and with its words apart."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).replace("°", "o").casefold()
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", apart))
    return " ".join(re.findall(r"[^\W_]+|#", unicodedata.normalize("NFC", bare)))
