# Builds $(BUILD)/<sdk>/libIREX.so with nothing but cc and make.
# `make CPPFLAGS=-DIREX_PORTABLE` leaves out the vector popcount.

BUILD ?= build
CFLAGS ?= -O3

# Contraction would round differently on processors with fused multiply-add.
REQUIRED = -std=c11 -Wall -Wextra -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno \
           -I. -I../include

CROPPING = identity.c $(wildcard image/*.c segment/*.c) record/write.c encode/filters.c \
           encode/sheet.c produce/boundaries.c produce/crop.c produce/draft.c produce/quality.c
RECOGNITION = record/read.c produce/mask.c produce/polar.c encode/template.c $(wildcard match/*.c)

objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

.PHONY: all clean
all: $(BUILD)/gabor/libIREX.so $(BUILD)/ordinal/libIREX.so $(BUILD)/crop-only/libIREX.so

$(BUILD)/gabor/libIREX.so: $(call objects,gabor/gabor.c $(CROPPING) $(RECOGNITION))
$(BUILD)/ordinal/libIREX.so: $(call objects,ordinal/ordinal.c $(CROPPING) $(RECOGNITION))
$(BUILD)/crop-only/libIREX.so: $(call objects,crop-only/crop_only.c $(CROPPING))

$(BUILD)/%/libIREX.so:
	@mkdir -p $(@D)
	$(CC) -shared $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm

$(BUILD)/objects/%.o: %.c $(wildcard *.h */*.h) ../include/irex.h
	@mkdir -p $(@D)
	$(CC) $(REQUIRED) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

clean:
	rm -rf $(BUILD)
