/// With the system's allocator, an edit to a long file takes a quarter longer and holds more memory.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    stlr::main()
}
