"""What reports call a source. The files give one name, which for the shipped ones is English."""

# Keyed by name and not by id, as a user's source may take a shipped id.
JAPANESE_NAMES = {
    "Nankai trough": "南海トラフ",
    "Sagami trough, M8 class": "相模トラフ（M8クラス）",
    "Japan Trench, 2011 type": "日本海溝（東北地方太平洋沖型）",
    "Off east Aomori and north Iwate": "青森県東方沖及び岩手県沖北部",
    "Off Tokachi": "十勝沖",
    "Off Nemuro": "根室沖",
    "Off Shikotan": "色丹島沖",
    "Off Etorofu": "択捉島沖",
    "Kuril trench, 17th-century type": "千島海溝（17世紀型）",
}


def source_names(source_id: str, name: str | None) -> tuple[str, str]:
    """Give the English and the Japanese name."""
    name = name or source_id
    return name, JAPANESE_NAMES.get(name, name)
