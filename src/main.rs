fn main() {
    stlr::main()
}
