/* A QEMU plugin that counts the guest's instructions, and answers each mark with the count so far.
 * Debian ships no header for plugins, so the few functions that it needs are declared here. */
#include <inttypes.h>
#include <stdio.h>

typedef uint64_t u64;
typedef void on_block(u64 plugin, void *block);
typedef void on_call(u64 plugin, unsigned cpu, int64_t number, u64 first, u64, u64, u64, u64, u64, u64, u64);
void qemu_plugin_register_vcpu_tb_trans_cb(u64 plugin, on_block *);
void qemu_plugin_register_vcpu_syscall_cb(u64 plugin, on_call *);
void qemu_plugin_register_vcpu_tb_exec_inline(void *block, int operation, void *counter, u64 amount);
size_t qemu_plugin_tb_n_insns(const void *block);

enum { ADD = 0, GETSID = 156, MARK = 0x7ed6e };

int qemu_plugin_version = 1;
static u64 instructions;

static void count(u64 plugin, void *block) {
    qemu_plugin_register_vcpu_tb_exec_inline(block, ADD, &instructions, qemu_plugin_tb_n_insns(block));
}

static void answer(u64 plugin, unsigned cpu, int64_t number, u64 first, u64 b, u64 c, u64 d, u64 e, u64 f, u64 g, u64 h) {
    if (number == GETSID && first == MARK) {
        printf("%" PRIu64 "\n", instructions);
        fflush(stdout);
    }
}

int qemu_plugin_install(u64 plugin, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, count);
    qemu_plugin_register_vcpu_syscall_cb(plugin, answer);
    return 0;
}
