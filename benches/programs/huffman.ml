(* Counts the symbols of a random text of length n, makes their Huffman code, encodes the text as a
   list of bits, decodes it and compares the result with the text. *)

type 'a map = Empty | Node of 'a map * int * 'a * 'a map
type tree = Symbol of int | Fork of tree * tree

(* Trees with their weights, lightest first. *)
type forest = Bare | Grove of int * tree * forest

let next seed = seed * 48271 mod 2147483647

(* Small symbols are the most common. *)
let rec generate count seed text =
  if count = 0 then text
  else generate (count - 1) (next seed) ((seed / 64 mod (1 + seed mod 64)) :: text)

let rec tally symbol = function
  | Empty -> Node (Empty, symbol, 1, Empty)
  | Node (l, key, count, r) ->
    if symbol < key then Node (tally symbol l, key, count, r)
    else if symbol > key then Node (l, key, count, tally symbol r)
    else Node (l, key, count + 1, r)

let rec count text counts =
  match text with [] -> counts | symbol :: rest -> count rest (tally symbol counts)

let rec plant weight tree forest =
  match forest with
  | Grove (w, t, rest) when weight > w -> Grove (w, t, plant weight tree rest)
  | _ -> Grove (weight, tree, forest)

let rec leaves counts forest =
  match counts with
  | Empty -> forest
  | Node (l, symbol, count, r) -> leaves l (plant count (Symbol symbol) (leaves r forest))

let rec combine = function
  | Bare -> Symbol 0
  | Grove (_, tree, Bare) -> tree
  | Grove (v, a, Grove (w, b, rest)) -> combine (plant (v + w) (Fork (a, b)) rest)

let rec define symbol code = function
  | Empty -> Node (Empty, symbol, code, Empty)
  | Node (l, key, bits, r) ->
    if symbol < key then Node (define symbol code l, key, bits, r)
    else Node (l, key, bits, define symbol code r)

(* The code of each symbol, last bit first. *)
let rec codes tree path table =
  match tree with
  | Symbol symbol -> define symbol path table
  | Fork (a, b) -> codes b (true :: path) (codes a (false :: path) table)

let rec code symbol = function
  | Empty -> []
  | Node (l, key, bits, r) ->
    if symbol < key then code symbol l else if symbol > key then code symbol r else bits

let rec emit code bits = match code with [] -> bits | bit :: rest -> emit rest (bit :: bits)

(* The last symbol comes first in the result, and decoding turns the text round again. *)
let rec encode table text bits =
  match text with [] -> bits | symbol :: rest -> encode table rest (emit (code symbol table) bits)

let rec decode root tree bits text =
  match (tree, bits) with
  | Fork (a, b), bit :: rest -> (
    match if bit then b else a with
    | Symbol symbol -> decode root root rest (symbol :: text)
    | inner -> decode root inner rest text)
  | _ -> text

let rec length bits count = match bits with [] -> count | _ :: rest -> length rest (count + 1)

let rec matches (a : int list) b count =
  match (a, b) with
  | x :: xs, y :: ys -> matches xs ys (if x = y then count + 1 else count)
  | _ -> count

let () =
  let text = generate (int_of_string Sys.argv.(1)) 1 [] in
  let tree = combine (leaves (count text Empty) Bare) in
  let bits = encode (codes tree [] Empty) text [] in
  let size = length bits 0 in
  Printf.printf "%d\n" (matches text (decode tree tree bits []) size)
