/* The sizes and offsets that the exchange's 64-bit library is known to have. */
#include "cgate.h"

#if UINTPTR_MAX == UINT64_MAX
#define SIZE(name, size) _Static_assert(sizeof(struct name) == size, #name)
#define AT(name, member, offset) _Static_assert(offsetof(struct name, member) == offset, #member)

SIZE(cg_msg_t, 32);
AT(cg_msg_t, type, 0);
AT(cg_msg_t, data_size, 8);
AT(cg_msg_t, data, 16);
AT(cg_msg_t, owner_id, 24);

SIZE(cg_msg_streamdata_t, 88);
AT(cg_msg_streamdata_t, msg_index, 32);
AT(cg_msg_streamdata_t, msg_id, 40);
AT(cg_msg_streamdata_t, msg_name, 48);
AT(cg_msg_streamdata_t, rev, 56);
AT(cg_msg_streamdata_t, num_nulls, 64);
AT(cg_msg_streamdata_t, nulls, 72);
AT(cg_msg_streamdata_t, user_id, 80);

SIZE(cg_msg_data_t, 80);
AT(cg_msg_data_t, msg_index, 32);
AT(cg_msg_data_t, msg_id, 40);
AT(cg_msg_data_t, msg_name, 48);
AT(cg_msg_data_t, user_id, 56);
AT(cg_msg_data_t, addr, 64);
AT(cg_msg_data_t, ref_msg, 72);

SIZE(cg_time_t, 10);
AT(cg_time_t, year, 0);
AT(cg_time_t, month, 2);
AT(cg_time_t, day, 3);
AT(cg_time_t, hour, 4);
AT(cg_time_t, minute, 5);
AT(cg_time_t, second, 6);
AT(cg_time_t, msec, 8);

SIZE(cg_scheme_desc_t, 32);
AT(cg_scheme_desc_t, scheme_type, 0);
AT(cg_scheme_desc_t, features, 4);
AT(cg_scheme_desc_t, num_messages, 8);
AT(cg_scheme_desc_t, messages, 16);
AT(cg_scheme_desc_t, hints, 24);

SIZE(cg_message_desc_t, 88);
AT(cg_message_desc_t, next, 0);
AT(cg_message_desc_t, size, 8);
AT(cg_message_desc_t, num_fields, 16);
AT(cg_message_desc_t, fields, 24);
AT(cg_message_desc_t, id, 32);
AT(cg_message_desc_t, name, 40);
AT(cg_message_desc_t, desc, 48);
AT(cg_message_desc_t, hints, 56);
AT(cg_message_desc_t, num_indices, 64);
AT(cg_message_desc_t, indices, 72);
AT(cg_message_desc_t, align, 80);

SIZE(cg_field_desc_t, 112);
AT(cg_field_desc_t, next, 0);
AT(cg_field_desc_t, id, 8);
AT(cg_field_desc_t, name, 16);
AT(cg_field_desc_t, desc, 24);
AT(cg_field_desc_t, type, 32);
AT(cg_field_desc_t, size, 40);
AT(cg_field_desc_t, offset, 48);
AT(cg_field_desc_t, def_value, 56);
AT(cg_field_desc_t, num_values, 64);
AT(cg_field_desc_t, values, 72);
AT(cg_field_desc_t, hints, 80);
AT(cg_field_desc_t, max_count, 88);
AT(cg_field_desc_t, count_field, 96);
AT(cg_field_desc_t, type_msg, 104);

SIZE(cg_value_pair_t, 24);
AT(cg_value_pair_t, next, 0);
AT(cg_value_pair_t, key, 8);
AT(cg_value_pair_t, value, 16);
#endif
