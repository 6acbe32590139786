#pragma once

#include "registration/hypotheses.hpp"
