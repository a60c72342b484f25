#pragma once

// statx, with what the headers of RHEL 8 lack. A newer kernel answers all the same.

#include <fcntl.h>
#include <sys/stat.h>

#ifndef STATX_ATTR_MOUNT_ROOT
#define STATX_ATTR_MOUNT_ROOT 0x2000
#endif
