#pragma once

#define LINCOX_VERSION "0.1.0"
