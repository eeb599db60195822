#pragma once

#include <umockdev.h>

#include <memory>

namespace handspan::tests {

/// The client's memory behind the pointer at `offset`. Changes are copied back when the ioctl completes.
inline std::shared_ptr<UMockdevIoctlData> resolve(UMockdevIoctlData* parent, std::size_t offset,
                                                  std::size_t size) {
    return {umockdev_ioctl_data_resolve(parent, offset, size, nullptr), g_object_unref};
}

}  // namespace handspan::tests
