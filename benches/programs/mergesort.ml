let rec random n seed = if n = 0 then [] else seed :: random (n - 1) (seed * 48271 mod 2147483647)

let rec split = function
  | a :: b :: rest ->
    let xs, ys = split rest in
    (a :: xs, b :: ys)
  | short -> (short, [])

let rec merge (xs : int list) ys =
  match xs, ys with
  | [], _ -> ys
  | _, [] -> xs
  | x :: xt, y :: yt -> if x <= y then x :: merge xt ys else y :: merge xs yt

let rec sort list =
  match list with
  | _ :: _ :: _ ->
    let xs, ys = split list in
    merge (sort xs) (sort ys)
  | _ -> list

let rec digest list acc =
  match list with [] -> acc | x :: rest -> digest rest (((acc * 31) + x) mod 1000000007)

let rec rounds round n acc =
  if round = 0 then acc else rounds (round - 1) n (digest (sort (random n round)) acc)

let () = Printf.printf "%d\n" (rounds 10 (int_of_string Sys.argv.(1)) 0)
