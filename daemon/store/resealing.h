#pragma once

#include <cstddef>
#include <functional>

#include "daemon/store/store.h"

namespace handspan::daemon {

/// Long work calls this often. It throws to cancel the work.
using CancelCheck = std::function<void()>;

struct Resealed {
    std::size_t subjects = 0;
    std::size_t damaged = 0;  ///< Those of them whose record or templates failed authentication.
};

/// Seals everything in the store under `new_key`, in one transaction, and has it use that key. What fails
/// authentication is zeroed, so it neither becomes authentic nor stays under the old key. The write-ahead log
/// is not emptied, and no key file is written.
Resealed reseal(Store& store, const StoreKey& new_key, const CancelCheck& check_cancelled);

}  // namespace handspan::daemon
