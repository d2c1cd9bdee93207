(* A backtracking regex matcher with success and failure continuations, searching n random texts. *)

type regex =
  | Empty | Any | Letter of int | Then of regex * regex | Or of regex * regex | Star of regex

let rec matches regex text position succeed fail =
  match regex with
  | Empty -> succeed text position fail
  | Any -> (match text with _ :: rest -> succeed rest (position + 1) fail | [] -> fail ())
  | Letter wanted -> (
    match text with
    | letter :: rest when letter = wanted -> succeed rest (position + 1) fail
    | _ -> fail ())
  | Then (first, second) ->
    matches first text position
      (fun rest after retry -> matches second rest after succeed retry)
      fail
  | Or (left, right) ->
    matches left text position succeed (fun () -> matches right text position succeed fail)
  | Star body ->
    (* A round that consumes nothing would repeat for ever. *)
    matches body text position
      (fun rest after retry ->
        if after = position then retry () else matches regex rest after succeed retry)
      (fun () -> succeed text position fail)

let rec matched_lengths regex text total =
  match text with
  | [] -> total
  | _ :: rest ->
    matched_lengths regex rest (total + matches regex text 0 (fun _ n _ -> n) (fun () -> 0))

let a = Letter 0 and b = Letter 1 and c = Letter 2 and d = Letter 3
let plus regex = Then (regex, Star regex)
let optional regex = Or (regex, Empty)

(* (a|b|ab|c)*dd *)
let ambiguous = Then (Star (Or (a, Or (b, Or (Then (a, b), c)))), Then (d, d))

(* a.*bcd+a *)
let greedy = Then (a, Then (Star Any, Then (b, Then (c, Then (plus d, a)))))

(* ((a|b)+c?)*d.a *)
let nested = Then (Star (Then (plus (Or (a, b)), optional c)), Then (d, Then (Any, a)))

let next seed = seed * 48271 mod 2147483647

let rec random_text length seed =
  if length = 0 then [] else seed / 256 mod 4 :: random_text (length - 1) (next seed)

let rec rounds round total =
  if round = 0 then total
  else
    let text = random_text 60 (next round) in
    let search regex = matched_lengths regex text 0 in
    rounds (round - 1) (total + search ambiguous + search greedy + search nested)

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
