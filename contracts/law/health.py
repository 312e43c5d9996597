"""The figures that German law sets for private health insurance, each with its paragraph.

KVAV is the Krankenversicherungsaufsichtsverordnung, VAG the Versicherungsaufsichtsgesetz and VVG
the Versicherungsvertragsgesetz. Ages are those of the calendar year.
"""

from datetime import date

# Bases and premiums
MOST_INTEREST = 0.035  # KVAV § 4
LEAST_SAFETY_LOADING = 0.05  # KVAV § 7
# KVAV § 8 (3): how long Zillmering may keep the reserve negative.
MOST_NEGATIVE_YEARS = 15  # of one contract
MOST_NEGATIVE_SHARE_OF_TERM = 0.5
MOST_NEGATIVE_YEARS_OF_NEW_BUSINESS = 4  # of all who entered the tariff in one year
AGE_GROUPS = (16, 21)  # KVAV § 10 (3): children are those under 16, youths those under 21
UNISEX_FROM = date(2012, 12, 21)  # KVAV § 27 (3)

# Old age
SURCHARGE = 0.10  # VAG § 149
FIRST_SURCHARGE_AGE, LAST_SURCHARGE_AGE = 22, 60  # the year less the year of birth
SURCHARGE_BEYOND_AGE = 65  # cover that ends by then bears none
EXCESS_INTEREST_SHARE = 0.9  # VAG § 150 (1); by (2) it is all credited directly from 2025 on
SURCHARGE_KEEPS_INTEREST_UNTIL = 65  # VAG § 150 (2), to the end of that year
FUND_PAYS_INCREASES_FROM = 65  # VAG § 150 (3)
FUND_LOWERS_PREMIUM_FROM = 80

# Adjustments
MOST_CLAIMS_THRESHOLD = 0.10  # VAG § 155 (3)
MORTALITY_THRESHOLD = 0.05  # VAG § 155 (4)
OBSERVED_YEARS = 3  # KVAV § 15 (2)
MORTALITY_AGES = (range(21, 46), range(46, 71), range(71, 96))  # KVAV § 16 (1)
MORTALITY_AGES_OF_DAILY_ALLOWANCE = (range(21, 46), range(46, 66))  # KVAV § 16 (2)
NO_CONVERSION_COST_FROM = 45  # KVAV § 11 (2)

# Tariff change and transfer
CHEAPER_TARIFFS_FROM = 60  # VVG-InfoV § 6 (2)
MOST_CHEAPER_TARIFFS = 10
TRANSFERABLE_FROM = 2009  # KVAV § 14 (1)
SPREAD_YEARS = 5
BASIS_TARIFF_FROM = 55  # VVG § 204 (1) no. 1 b, for contracts from before 2009
STANDARD_TARIFF_FROM, STANDARD_TARIFF_AFTER_YEARS = 55, 10  # SGB V § 257 (2a) as it was in 2008
STANDARD_TARIFF_WITHOUT_INCOME_LIMIT_FROM = 65

# Bills and arrears. The maximum premiums have a file of their own.
CARE_IS_CAPPED_AFTER_YEARS = 5  # SGB XI § 110 (3)
LATE_CHARGE = 0.01  # a month, VVG § 193 (6)
EMERGENCY_SHARE_OF_RESERVE = 0.25  # of the Notlagentarif's premium, VAG § 153 (2)
