#pragma once

// Decides what a callback finds in a local variable that it never set, which is otherwise a matter of chance.

namespace mechcheck::abi {

// Makes the call on a stack that holds `value` throughout, as do the vector registers on x86-64.
void call_with_memory_holding(double value, void (*callback)(void*), void* pack);
void call_with_memory_holding(double value, void (*callback)(void*, void*), void* pack, void* events);

} // namespace mechcheck::abi
