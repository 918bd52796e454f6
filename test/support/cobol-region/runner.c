/* Runs one COBOL program, once. CICS commands and EZASOKET calls go to the test process over descriptor 3,
   and it answers with orders to read or change their arguments. link-level.ts is the other end. */
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif
#include <libcob.h>

enum { LINE = 3, INLINE_MAX = 256, DIRTY_MAX = 65536, ZONE = 8 };
static const char CHECK_ZONE[ZONE] = "U0000001";

struct header { uint32_t kind, argument, length; };
struct argument { double value; uint32_t size, binary, inline_length, unused; };
struct storage { struct storage *next; size_t length; unsigned char data[]; };

static FILE *in, *out;
static unsigned char eib[64];
static struct storage *held;

static void get(void *to, size_t length) {
  if (fread(to, 1, length, in) != length) _exit(0);
}

static void put_header(uint32_t kind, uint32_t argument, uint32_t length) {
  struct header header = {kind, argument, length};
  fwrite(&header, sizeof header, 1, out);
}

static void put_message(uint32_t kind, const void *data, uint32_t length) {
  put_header(kind, 0, length);
  fwrite(data, 1, length, out);
  fflush(out);
}

static uint32_t inline_length(cob_field *field) {
  return field->data && field->size <= INLINE_MAX ? field->size : 0;
}

static void put_call(uint32_t kind, cob_field **fields, int count) {
  uint32_t length = 0;
  for (int i = 0; i < count; i++) length += sizeof(struct argument) + inline_length(fields[i]);
  put_header(kind, count, length);
  for (int i = 0; i < count; i++) {
    cob_field *field = fields[i];
    int numeric = field->data && COB_FIELD_IS_NUMERIC(field) && !COB_FIELD_IS_POINTER(field);
    struct argument argument = {numeric ? cob_get_llint(field) : 0, field->size,
                                COB_FIELD_TYPE(field) == COB_TYPE_NUMERIC_BINARY, inline_length(field), 0};
    fwrite(&argument, sizeof argument, 1, out);
    fwrite(field->data, 1, argument.inline_length, out);
  }
  fflush(out);
}

/* CICS stores a whole halfword or fullword, whatever the picture's digits. */
static void set_number(cob_field *field, int64_t value) {
  static const cob_field_attr attr = {COB_TYPE_NUMERIC_BINARY, 18, 0, COB_FLAG_HAVE_SIGN | COB_FLAG_REAL_BINARY, NULL};
  cob_field source = {sizeof value, (unsigned char *)&value, &attr};
  if (COB_FIELD_TYPE(field) != COB_TYPE_NUMERIC_BINARY) {
    cob_move(&source, field);
    return;
  }
  for (size_t i = 0; i < field->size; i++) {
    field->data[COB_FIELD_BINARY_SWAP(field) ? field->size - 1 - i : i] = value >> 8 * i;
  }
}

/* New storage is dirty, and a check zone behind it shows an overrun. */
static void *getmain(size_t length) {
  struct storage *storage = malloc(sizeof *storage + length + ZONE);
  *storage = (struct storage){held, length};
  memset(storage->data, 0xa5, length < DIRTY_MAX ? length : DIRTY_MAX);
  memcpy(storage->data + length, CHECK_ZONE, ZONE);
  held = storage;
  return storage->data;
}

static void freemain(void *data) {
  struct storage **link = &held;
  while (*link && (*link)->data != data) link = &(*link)->next;
  struct storage *storage = *link;
  if (!storage || memcmp(storage->data + storage->length, CHECK_ZONE, ZONE)) {
    fputs(storage ? "storage violation\n" : "FREEMAIN of storage that is not held\n", stderr);
    abort();
  }
  *link = storage->next;
  free(storage);
}

static int call(uint32_t kind) {
  cob_global *global = cob_get_global_ptr();
  cob_field **fields = global->cob_current_module->cob_procedure_params;
  put_call(kind, fields, global->cob_call_params);
  for (;;) {
    struct header order;
    double number;
    void *pointer;
    get(&order, sizeof order);
    cob_field *field = fields[order.argument];
    switch (order.kind) {
      case 'R': put_message('D', field->data, order.length); break;
      case 'W': get(field->data, order.length); break;
      case 'N': get(&number, sizeof number); set_number(field, number); break;
      case 'G': pointer = getmain(order.length); memcpy(field->data, &pointer, sizeof pointer); break;
      case 'F': memcpy(&pointer, field->data, sizeof pointer); freemain(pointer); break;
      default: get(eib, order.length); return 0;
    }
  }
}

int DFHEI1(void) { return call('C'); }
int EZASOKET(void) { return call('S'); }

static void *get_message(uint32_t *length) {
  struct header header;
  get(&header, sizeof header);
  void *data = getmain(header.length);
  get(data, *length = header.length);
  return data;
}

int main(void) {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  fcntl(LINE, F_SETFL, 0);
  in = fdopen(LINE, "r");
  out = fdopen(LINE, "w");
  cob_init(0, NULL);
  /* libcob would turn a program check into an ordinary exit. */
  signal(SIGSEGV, SIG_DFL);
  signal(SIGBUS, SIG_DFL);
  signal(SIGFPE, SIG_DFL);

  uint32_t length;
  char *module = get_message(&length);
  void *first_eib = get_message(&length);
  memcpy(eib, first_eib, length);
  void *commarea = get_message(&length);
  cob_call(module, 2, (void *[]){eib, length ? commarea : NULL});
  put_message('E', commarea, length);
  _exit(0);
}
