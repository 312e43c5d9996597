"""What the health line offers to `tariffs.py`. Its keys are in the files `health_*.py`."""

from .health_tariff import HealthTariffModel, build_health_tariff

MODEL, BUILD = HealthTariffModel, build_health_tariff
