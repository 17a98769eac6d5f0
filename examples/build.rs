fn main() {
    macrogram::build("calculator/calculator.mg");
    macrogram::build("json/value.mg");
    macrogram::build("bencode/bencode.mg");
    macrogram::build("resp/resp.mg");
    macrogram::build("../corpora/json.mg");
}
