"""Amounts are stored in minor units, and people read and type whole ones."""

from decimal import Decimal

# ISO 4217's currencies whose minor unit is not a hundredth.
_UNDIVIDED = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF"
_IN_THOUSANDTHS = "BHD IQD JOD KWD LYD OMR TND"
_DECIMALS = dict.fromkeys(_UNDIVIDED.split(), 0) | dict.fromkeys(_IN_THOUSANDTHS.split(), 3)
MAX_AMOUNT = 10**9


def decimals_of(currency: str) -> int:
    return _DECIMALS.get(currency, 2)


def in_whole_units(amount: int, currency: str) -> Decimal:
    return Decimal(amount).scaleb(-decimals_of(currency))


def in_minor_units(amount: Decimal, currency: str) -> int:
    return round(amount.scaleb(decimals_of(currency)))
