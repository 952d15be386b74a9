"""The case file of a site of which nothing is known yet."""

MAY_ADD_UNITS = "# While this line stands, the app also adds the units that suit the demand.\n"
MAY_BE_GUESSES = "Unless changed, the place, demand, prices and existing plant are guesses."
NEW_SITE = f"""\
# A line that is marked as assumed holds a guess. The app keeps the assumed demand and units in
# proportion to what you give.
{MAY_ADD_UNITS}format = 1
currency = "USD"                  # [assumed]
recommend = "min_cost"            # [assumed]
assumptions = ["{MAY_BE_GUESSES}"]

[weather]
climate = "copenhagen"            # [assumed]

[demand]
building = "hotel"                # [assumed]
fill_unmetered = true
annual_mwh.electricity = 1        # [assumed]
annual_mwh.heat = 1               # [assumed]
annual_mwh.cooling = 1            # [assumed]

[time]
typical_days = 8                  # [assumed]

[grid]
import_price = 0.18               # [assumed]
export_price = 0.05               # [assumed]
emission_factor = 0.4             # [assumed]

[fuels.gas]
price = 0.05                      # [assumed]
emission_factor = 0.202           # [assumed]

[finance]
size_on = "cash_flows"
interest_rate = 0.06              # [assumed]
years = 20                        # [assumed]

[roof]
area_m2 = 500                     # [assumed]
"""
