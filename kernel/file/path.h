// From a path to a node. `at` is the descriptor where a relative path starts, or AT_FDCWD.
// Everything here may sleep.
#pragma once

#include "kernel/file/file.h"

#define PERMISSIONS     07777
#define ANYONE_EXECUTES (S_IXUSR | S_IXGRP | S_IXOTH)

// Where a walk ended.
struct path {
    struct node directory;
    char name[NAME_LIMIT + 1]; // the last; empty for "/"
    struct node node;          // none, if the directory has no such name
    bool ends_in_slash;
    char text[PATH_LIMIT];
};

// Walks as far as the last name, which need not exist, and follows a link there only if told to.
// Whether it fails or not, the caller passes `*path` to path_free().
int path_walk(int at, const char *user_path, bool follow, struct path **path);
void path_free(struct path *path);

static inline bool path_exists(const struct path *path)
{
    return path->node.operations;
}

// The node itself, which must exist. Obeys AT_SYMLINK_NOFOLLOW and AT_EMPTY_PATH, and refuses
// other flags.
int path_node(int at, const char *user_path, int flags, struct node *node);
int path_node_from(const struct node *start, const char *kernel_path, struct node *node);
