from oracle.values import action_values
from oracle.solving import solve, write_model
