# Builds $(BUILD)/<sdk>/libIREX.so with nothing but cc and make.
# `make gabor-1n` needs a C++ compiler too, and builds an IREX 10 submission in $(BUILD)/gabor-1n.
# `make CPPFLAGS=-DIREX_PORTABLE` leaves out the vector popcount.

BUILD ?= build
CFLAGS ?= -O3
CXXFLAGS ?= -O3

# Contraction would round differently on processors with fused multiply-add.
REQUIRED = -std=c11 -Wall -Wextra -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno \
           -I. -I../include

CROPPING = identity.c $(wildcard image/*.c segment/*.c) record/write.c encode/filters.c \
           encode/sheet.c produce/boundaries.c produce/crop.c produce/draft.c produce/quality.c
RECOGNITION = record/read.c produce/mask.c produce/polar.c encode/template.c $(wildcard match/*.c)

objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

.PHONY: all gabor-1n clean
all: $(BUILD)/gabor/libIREX.so $(BUILD)/ordinal/libIREX.so $(BUILD)/crop-only/libIREX.so

$(BUILD)/gabor/libIREX.so: $(call objects,gabor/gabor.c $(CROPPING) $(RECOGNITION))
$(BUILD)/ordinal/libIREX.so: $(call objects,ordinal/ordinal.c $(CROPPING) $(RECOGNITION))
$(BUILD)/crop-only/libIREX.so: $(call objects,crop-only/crop_only.c $(CROPPING))

$(BUILD)/%/libIREX.so:
	@mkdir -p $(@D)
	$(CC) -shared $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm

gabor-1n: $(BUILD)/gabor-1n/lib/libfrvt_1N_gabor_000.so
$(BUILD)/gabor-1n/lib/libfrvt_1N_gabor_000.so: gabor-1n/gabor_1n.cpp \
		$(call objects,gabor-1n/raster.c gabor/gabor.c $(CROPPING) $(RECOGNITION))
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -Wall -Wextra -fPIC -I. -I../include -shared $(CXXFLAGS) $(LDFLAGS) \
	    -Wl,--version-script=gabor-1n/exports.map -o $@ $^

$(BUILD)/objects/%.o: %.c $(wildcard *.h */*.h) ../include/irex.h
	@mkdir -p $(@D)
	$(CC) $(REQUIRED) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

clean:
	rm -rf $(BUILD)
