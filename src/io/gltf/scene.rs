//! Where the scene shows each mesh: at its node, at each of its GPU instances, or where its skin's joints put it.

use std::rc::Rc;

use nalgebra::Matrix4;

use super::accessor::Buffers;
use super::document::{Attributes, Document, Node, Skin, compose, item};
use crate::io::error::{Parsed, refuse};
use crate::io::limits::Allowance;
use crate::mesh::Pose;

/// A mesh where the scene shows it.
#[derive(Clone)]
pub struct Instance<'a> {
    pub mesh: usize,
    pub node: Option<&'a Node>,
    transform: Matrix4<f64>,
    /// For each joint of its skin, the map from the mesh's coordinates to the world's.
    joints: Option<Rc<[Matrix4<f64>]>>,
}

/// Those of the default scene, depth first. A file without scenes shows all its nodes, or else all its meshes.
pub fn instances<'a>(buffers: &Buffers<'a>, allowance: &mut Allowance) -> Parsed<Vec<Instance<'a>>> {
    let document = buffers.document;
    let roots = match &document.scenes[..] {
        [] => orphans(document),
        scenes => item(scenes, document.scene.unwrap_or(0), "scene")?.nodes.clone(),
    };
    let mut world = vec![None; document.nodes.len()];
    let shown = walk(document, roots, &mut world)?;
    if document.nodes.is_empty() {
        let alone = |mesh| Instance { mesh, node: None, transform: Matrix4::identity(), joints: None };
        return Ok((0..document.meshes.len()).map(alone).collect());
    }
    if !document.skins.is_empty() {
        // A skeleton may stand outside the scene.
        let others = orphans(document).into_iter().filter(|&node| world[node].is_none()).collect();
        walk(document, others, &mut world)?;
    }
    let mut instances = Vec::new();
    for (index, transform) in shown {
        let node = &document.nodes[index];
        let Some(mesh) = node.mesh else { continue };
        let mut add = || {
            let skin = node.skin.map(|skin| joints(item(&document.skins, skin, "skin")?, &world, buffers, allowance));
            let instance = Instance { mesh, node: Some(node), transform, joints: skin.transpose()? };
            let attributes = node.extensions.instancing.as_ref().map(|instancing| &instancing.attributes);
            let copies = copies(attributes.unwrap_or(&Attributes::new()), buffers, allowance)?;
            instances.extend(copies.iter().map(|copy| Instance { transform: transform * copy, ..instance.clone() }));
            Parsed::Ok(())
        };
        add().map_err(|fault| fault.within(format_args!("node {index}")))?;
    }
    Ok(instances)
}

fn orphans(document: &Document) -> Vec<usize> {
    let mut is_orphan = vec![true; document.nodes.len()];
    let children = document.nodes.iter().flat_map(|node| &node.children).filter(|&&child| child < document.nodes.len());
    children.for_each(|&child| is_orphan[child] = false);
    (0..is_orphan.len()).filter(|&node| is_orphan[node]).collect()
}

/// The nodes from the roots down, with their transforms, which are noted in `world` too.
fn walk(
    document: &Document,
    roots: Vec<usize>,
    world: &mut [Option<Matrix4<f64>>],
) -> Parsed<Vec<(usize, Matrix4<f64>)>> {
    let mut pending: Vec<_> = roots.into_iter().rev().map(|root| (root, Matrix4::identity())).collect();
    let mut met = Vec::new();
    while let Some((index, parent)) = pending.pop() {
        let node = item(&document.nodes, index, "node")?;
        let transform = parent * node.transform();
        if world[index].replace(transform).is_some() {
            refuse!("node {index} has more than one parent, or is its own ancestor");
        }
        met.push((index, transform));
        pending.extend(node.children.iter().rev().map(|&child| (child, transform)));
    }
    Ok(met)
}

fn joints(
    skin: &Skin,
    world: &[Option<Matrix4<f64>>],
    buffers: &Buffers,
    allowance: &mut Allowance,
) -> Parsed<Rc<[Matrix4<f64>]>> {
    allowance.hold::<Matrix4<f64>>(skin.joints.len())?;
    let inverse_binds =
        skin.inverse_bind_matrices.map(|accessor| buffers.rows::<16>(accessor, allowance)).transpose()?;
    let matrix = |(joint, &node): (usize, &usize)| {
        let Some(transform) = item(world, node, "node")? else { refuse!("node {node} is its own ancestor") };
        let Some(inverse_binds) = &inverse_binds else { return Ok(*transform) };
        Ok(transform * Matrix4::from_column_slice(item(inverse_binds, joint, "inverse bind matrix")?))
    };
    skin.joints.iter().enumerate().map(matrix).collect()
}

/// The transforms of a node's GPU instances. A node without any is its own single instance.
fn copies(attributes: &Attributes, buffers: &Buffers, allowance: &mut Allowance) -> Parsed<Vec<Matrix4<f64>>> {
    let counts = attributes.values().map(|&index| Ok(item(&buffers.document.accessors, index, "accessor")?.count));
    let counts = counts.collect::<Parsed<Vec<usize>>>()?;
    let count = counts.first().copied().unwrap_or(1);
    if counts.iter().any(|&other| other != count) {
        refuse!("the attributes of its instances differ in length");
    }
    allowance.hold::<[Instance; 3]>(count)?;
    let rotations =
        attributes.get("ROTATION").map_or(Ok(vec![[0.0; 4]; count]), |&index| buffers.rows(index, allowance))?;
    let mut vectors = |name, default| {
        attributes.get(name).map_or(Ok(vec![[default; 3]; count]), |&index| buffers.rows(index, allowance))
    };
    let (translations, scales) = (vectors("TRANSLATION", 0.0)?, vectors("SCALE", 1.0)?);
    Ok((0..count).map(|k| compose(translations[k], rotations[k], scales[k])).collect())
}

impl Instance<'_> {
    /// Only its joints move a skinned primitive; its own node does not.
    pub fn pose(
        &self,
        attributes: &Attributes,
        vertices: usize,
        buffers: &Buffers,
        allowance: &mut Allowance,
    ) -> Parsed<Pose> {
        let set = |set: usize| attributes.get(&format!("JOINTS_{set}")).zip(attributes.get(&format!("WEIGHTS_{set}")));
        let Some(joints) = self.joints.as_ref().filter(|_| set(0).is_some()) else {
            return Ok(Pose::Rigid(self.transform));
        };
        allowance.hold::<Matrix4<f64>>(vertices)?;
        let mut sums = vec![Matrix4::zeros(); vertices];
        for (&indices, &weights) in (0..).map_while(set) {
            let (indices, weights) = (buffers.rows::<4>(indices, allowance)?, buffers.rows::<4>(weights, allowance)?);
            if [indices.len(), weights.len()] != [vertices; 2] {
                refuse!("its joints and weights must have a row for each of its {vertices} vertices");
            }
            for (k, (&joint, &weight)) in indices.as_flattened().iter().zip(weights.as_flattened()).enumerate() {
                if weight != 0.0 {
                    sums[k / 4] += weight * item(joints, joint as usize, "joint")?;
                }
            }
        }
        // Rounded weights do not quite add up to 1. Their sum is in the matrix's last place.
        sums.iter_mut().for_each(|sum| *sum = if sum.m44 == 0.0 { Matrix4::identity() } else { *sum / sum.m44 });
        Ok(Pose::Skinned(sums))
    }
}
