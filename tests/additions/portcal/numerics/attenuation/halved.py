import math

from portcal.numerics.attenuation import port_smac
from portcal.numerics.attenuation.relation import Relation

RELATION = Relation(
    log10_gal=lambda at: port_smac.log10_gal(at) - math.log10(2),
    formula="<i>A</i> / 2",
    citation="Made up for a test",
    label={"en": "Half the port standard’s", "ja": "港湾基準の半分"},
)
